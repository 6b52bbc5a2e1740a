import { join } from "@std/path";
import { narrowProjectFiles } from "../../files/project_files.ts";
import { missingSubmodules, missingWarning } from "../../files/submodules.ts";
import { readText, TEXT_LIMIT } from "../../formats/text.ts";
import { BuildError } from "../../platform/errors.ts";
import { lstatOf } from "../../platform/file_system.ts";
import { type Note, NoteFinder } from "./note_finder.ts";

export const DEFAULT_TAGS: readonly string[] = ["TODO", "FIXME", "OPTIMIZE"];

/** The reminders in the project's files, by file and line. `warn` hears of what cannot be read. */
export async function* findNotes(
  root: string,
  options: { tags: readonly string[]; exclude: readonly string[]; warn(message: string): void },
): AsyncGenerator<Note & { file: string }> {
  const { tags, exclude, warn } = options;
  const finder = new NoteFinder(tags);
  const [files, missing] = await Promise.all([
    narrowProjectFiles(root, exclude, bytePattern(tags)),
    missingSubmodules(root, { exclude }),
  ]);
  if (missing.length > 0) warn(missingWarning(missing, "notes may be missing"));
  for (const file of files) {
    try {
      for (const note of finder.notesIn(sourceText(join(root, file)), file)) yield { file, ...note };
    } catch (error) {
      if (!(error instanceof BuildError)) throw error;
      warn(error.message);
    }
  }
}

/** Nothing for a link, a binary file, or a file too large to be written by hand. */
function sourceText(path: string): string {
  const info = lstatOf(path);
  const text = info?.isFile && info.size <= TEXT_LIMIT && readText(path) || "";
  return text.includes("\0") ? "" : text;
}

/** What git can search for. It sees bytes: UTF-16 puts a zero between letters, and encodings differ beyond ASCII. */
function bytePattern(tags: readonly string[]): string {
  const spelled = (letter: string): string =>
    /\w/.test(letter) ? letter : /[ -~]/.test(letter) ? `\\${letter}` : "(?s:.{1,4})";
  return tags.map((tag) => Array.from(tag, spelled).join("\\x00?")).join("|");
}
