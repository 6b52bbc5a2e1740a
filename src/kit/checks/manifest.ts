import { join } from "@std/path";
import { fileNamed, MANIFEST_NAME } from "../../files/named_files.ts";
import { withinLines } from "../../formats/read_document.ts";
import { readText } from "../../formats/text.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { leavesRoot } from "../../platform/file_system.ts";

const MOST_LINES = 1_000_000;
const LONGEST_LINE = 8192;

/** The paths that `Manifest.txt` lists, each once and in its order; `undefined` if the project has no manifest. */
export function readManifest(root: string): string[] | undefined {
  const file = fileNamed(root, MANIFEST_NAME);
  return file === undefined ? undefined : parseManifest(readText(join(root, file)) ?? "", file);
}

/** One path a line. `file` names the text in errors. */
export function parseManifest(text: string, file: string): string[] {
  const paths = new Set<string>();
  withinLines(text, { file, limit: MOST_LINES }).split("\n").forEach((line, index) => {
    if (line.length > LONGEST_LINE) {
      throw new ConfigurationError(`${file} has a line of more than ${LONGEST_LINE} characters, the limit for a path`, {
        place: `${file}:${index + 1}`,
        remedy: "Write one path on each line.",
      });
    }
    const path = pathIn(line.trim());
    if (path === "") return;
    if (leavesRoot(path) || /\/\.\.(?:\/|$)|\0/.test(path)) {
      throw new ConfigurationError(`${file} lists "${path}", which is not a path inside the project`, {
        place: `${file}:${index + 1}`,
        remedy: 'Remove the line, or write the path from the project\'s folder, without "..".',
      });
    }
    paths.add(path);
  });
  return [...paths];
}

/** The text of a manifest. A name that a plain line would not give back is written as a JSON string. */
export function formatManifest(paths: readonly string[]): string {
  return paths.map((path) => (/^[\s"]|\s$|[\\\n\r]/.test(path) ? JSON.stringify(path) : path) + "\n").join("");
}

function pathIn(line: string): string {
  if (/^"(?:[^"\\\p{Cc}]|[\x7f-\x9f]|\\["\\/bfnrt]|\\u[\da-f]{4})+"$/u.test(line)) return JSON.parse(line);
  return line.includes("\\") || line.startsWith("./") ? line.replaceAll("\\", "/").replace(/^(\.\/)+/, "") : line;
}
