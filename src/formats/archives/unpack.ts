import { dirname, join } from "@std/path";
import { BuildError } from "../../platform/errors.ts";
import { ancestorsOf, lstatOf, removeTree, withFolderOf } from "../../platform/file_system.ts";
import { writeAll } from "../../platform/stdio.ts";
import type { ArchivedEntry } from "./archived_entry.ts";
import { type ReadOptions, visitEntries } from "./entries.ts";

export interface UnpackOptions extends ReadOptions {
  /** How many leading folders to drop from each name. What lies above that depth is left out. */
  strip?: number;
}

/** A tar file does not say how long it is. Once it has this many entries, its limits are checked before more are written. */
const MANY_ENTRIES = 10_000;

/**
 * Unpacks a zip, tar or tar.gz file into a folder that is empty or absent. Nothing is written outside that folder, and
 * no link leads out of it. After a failure the folder is gone.
 */
export async function unpack(archive: string, destination: string, options: UnpackOptions = {}): Promise<void> {
  const { strip = 0, signal } = options;
  const refusal = (name: string, problem: string): BuildError =>
    new BuildError(`The entry "${name}" of "${options.name ?? archive}" ${problem}`, {
      remedy: "Nothing was unpacked. Check that it is the right archive.",
    });
  const placeOf = (name: string): string => {
    if (name.includes("\0")) throw refusal(name.replaceAll("\0", "\\0"), "has a name that no file can have");
    const parts = partsOf(name);
    if (!parts) throw refusal(name, "would lie outside the folder that it is unpacked into");
    return parts.slice(strip).join("/");
  };

  // Links are made last, so that nothing can be written through one.
  const links = new Map<string, string>();
  let count = 0;
  try {
    Deno.mkdirSync(destination, { recursive: true });
    await visitEntries(archive, options, async (entry) => {
      const { name, kind, target = "" } = entry;
      if (++count === MANY_ENTRIES && entry.total === undefined) await visitEntries(archive, options, async () => {});
      const place = placeOf(name);
      const path = join(destination, place);
      if (place === "") return;
      if (kind === "folder") Deno.mkdirSync(path, { recursive: true });
      else if (kind === "file") await writeFile(path, entry, signal);
      else if (kind === "hard link") linkFile(path, join(destination, placeOf(target)));
      else if (kind === "other") throw refusal(name, "is a device or a pipe");
      else if (!staysInside(place, target)) throw refusal(name, `is a link to "${target}", outside the archive`);
      else links.set(place, target);
    });
    for (const [place, target] of links) {
      // Asked of the disk, which may take two spellings for one name.
      const behind = ancestorsOf(place).find((folder) => lstatOf(join(destination, folder))?.isDirectory === false);
      if (behind) throw refusal(place, `lies under "${behind}", which is not a folder`);
      const path = join(destination, place);
      if (lstatOf(path)) throw refusal(place, "is a link, and also a file or folder");
      const type = lstatOf(join(dirname(path), target))?.isDirectory ? "dir" : "file";
      withFolderOf(path, () => Deno.symlinkSync(target, path, { type }));
    }
  } catch (error) {
    removeTree(destination);
    throw error;
  }
}

/** The steps of an entry's name; `undefined` if, as a path of that system, it could lead anywhere but down. */
export function partsOf(name: string, os: string = Deno.build.os): string[] | undefined {
  const parts = name.split(os === "windows" ? /[\\/]/ : "/").filter((part) => part !== "" && part !== ".");
  // Windows drops final dots and blanks, reads a colon as a drive or a stream, and has devices in every folder.
  const special = /^[. ]+$|:|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;
  const escapes = (part: string): boolean => part === ".." || (os === "windows" && special.test(part));
  return /^([\\/]|[a-z]:[\\/])/i.test(name) || parts.some(escapes) ? undefined : parts;
}

/** A `..` after a name could climb out through another link, so a target may go up only at its start. */
function staysInside(place: string, target: string): boolean {
  const [climb] = /^(\.\.?(\/+|$))*/.exec(target)!;
  const steps = climb.split("/").filter((part) => part === "..").length;
  return /^[^\0]+$/.test(target) && steps <= ancestorsOf(place).length &&
    partsOf(target.slice(climb.length)) !== undefined;
}

async function writeFile(path: string, entry: ArchivedEntry, signal?: AbortSignal): Promise<void> {
  const mode = entry.executable ? 0o755 : 0o644;
  using file = withFolderOf(path, () => Deno.openSync(path, { write: true, create: true, truncate: true, mode }));
  await entry.read((chunk) => {
    signal?.throwIfAborted();
    writeAll(file, chunk);
  });
}

function linkFile(path: string, original: string): void {
  // tar writes a file that it is given twice as a link to itself.
  if (path !== original) withFolderOf(path, () => Deno.linkSync(original, path));
}
