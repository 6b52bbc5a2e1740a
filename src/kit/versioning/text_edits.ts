import { join } from "@std/path";
import { encodeText, readDecoded } from "../../formats/text.ts";
import { BuildError, messageOf } from "../../platform/errors.ts";
import { removeTree } from "../../platform/file_system.ts";

/** A range of a file's text as `readText` gives it. */
export interface Span {
  start: number;
  end: number;
}

export interface Edit extends Span {
  text: string;
}

/** The edits of one file, which is named from the project's root. */
export interface FileEdits {
  file: string;
  edits: Edit[];
}

interface Rewrite {
  file: string;
  path: string;
  draft: string;
  before: Uint8Array;
}

/** Applies edits to a text that still has its own line ends, mixed or not. */
export function applyEdits(raw: string, edits: readonly Edit[], newline: string): string {
  const offsetOf = (index: number): number => {
    for (let pair = raw.indexOf("\r\n"); pair >= 0 && pair < index; pair = raw.indexOf("\r\n", pair + 2)) index++;
    return index;
  };
  return edits.toSorted((a, b) => b.start - a.start).reduce(
    (text, edit) =>
      text.slice(0, offsetOf(edit.start)) + edit.text.replaceAll("\n", newline) + text.slice(offsetOf(edit.end)),
    raw,
  );
}

/** Edits all of the files or none, and changes no byte outside the edits. */
export function editFiles(root: string, changes: readonly FileEdits[]): void {
  const rewrites: Rewrite[] = [];
  const replaced: Rewrite[] = [];
  let current = "";
  try {
    // Whatever is likely to fail, such as a read-only file or a full disk, fails before the first file is replaced.
    for (const { file, edits } of changes) {
      const path = Deno.realPathSync(join(root, current = file));
      if (rewrites.some((other) => other.path === path)) continue;
      const draft = `${path}.${crypto.randomUUID().slice(0, 8)}.tmp`;
      rewrites.push({ file, path, draft, before: Deno.readFileSync(path) });
      writeDraft(rewrites.at(-1)!, edits);
    }
    for (const rewrite of rewrites) {
      current = rewrite.file;
      Deno.renameSync(rewrite.draft, rewrite.path);
      replaced.push(rewrite);
    }
  } catch (cause) {
    for (const { path, before } of replaced) Deno.writeFileSync(path, before);
    for (const { draft } of rewrites) removeDraft(draft);
    throw new BuildError(`Cannot write ${current}: ${messageOf(cause).replace(/: \w+ '.*$/s, "")}`, {
      remedy: "No file was changed. Fix that, and run the command again.",
      cause,
    });
  }
}

function writeDraft({ path, draft, before }: Rewrite, edits: readonly Edit[]): void {
  const { mode } = Deno.statSync(path);
  if (mode !== null && (mode & 0o222) === 0) throw new Error("it is read-only");
  Deno.openSync(path, { write: true }).close();
  const { form } = readDecoded(path)!;
  const raw = new TextDecoder(form.encoding).decode(before);
  const encode = (text: string): Uint8Array => encodeText(text, { ...form, newline: "\n" });
  const unedited = encode(raw);
  if (unedited.length !== before.length || unedited.some((byte, i) => byte !== before[i])) {
    throw new Error(`it has bytes that are not ${form.encoding}, and those would be lost`);
  }
  Deno.writeFileSync(draft, encode(applyEdits(raw, edits, form.newline)), { mode: 0o600 });
  if (mode !== null && Deno.build.os !== "windows") Deno.chmodSync(draft, mode & 0o777);
}

function removeDraft(draft: string): void {
  try {
    removeTree(draft);
  } catch {
    // What kept it from being written may keep it from being removed, and that first error is the one to report.
  }
}
