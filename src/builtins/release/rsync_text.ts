import { toPosix } from "../../platform/file_system.ts";

/** A folder as rsync's argument for "what is in it". On Windows it would take a drive's letter for a host. */
export function folderArgument(folder: string, root: string, os: string = Deno.build.os): string {
  const inRoot = os === "windows" && folder.startsWith(`${root}\\`);
  const path = toPosix(inRoot ? `.${folder.slice(root.length)}` : folder, os);
  return (os === "windows" ? path.replace(/^([a-z]):\//i, "/cygdrive/$1/") : path).replace(/(?<![/:])$/, "/");
}

/** Whether rsync takes a destination for another machine: it has a colon before any slash, and is no Windows drive. */
export function isRemote(destination: string, os: string = Deno.build.os): boolean {
  return /^[^/\\]+:/.test(destination) && !(os === "windows" && /^[a-z]:[\\/]/i.test(destination));
}

/** The paths that `--itemize-changes` lists as sent, made, changed or deleted. */
export function changesIn(output: string): string[] {
  return output.split(/\r?\n/).flatMap((line) => {
    const [, kind, name] = /^([<>ch][fdLDS]\S+|\.f\S*p\S*|\*deleting {0,2}) (.*)$/s.exec(line) ?? [];
    if (name === undefined) return [];
    return unescapeName(kind[1] === "L" ? name.replace(/ -> .*$/s, "") : name);
  });
}

/** Rsync writes each byte that it cannot print as `\#` and three octal digits. */
function unescapeName(name: string): string {
  return name.replace(/(\\#[0-7]{3})+/g, (run) => {
    const bytes = Uint8Array.from(run.split("\\#").slice(1), (digits) => parseInt(digits, 8));
    return new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
  });
}

/** Whether a failure is the connection's, and not a refusal. */
export function isTransientExit(code: number, stderr: string): boolean {
  if (/permission denied|host key|not found|no space|read only|auth failed/i.test(stderr)) return false;
  // Socket, data stream, two kinds of time-out, and ssh's own code.
  return [10, 12, 30, 35, 255].includes(code) || /max connections/.test(stderr);
}
