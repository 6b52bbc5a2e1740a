import { join } from "@std/path";
import { ConfigurationError } from "../platform/errors.ts";
import { readText } from "./text.ts";

const MOST_LINES = 300_000;

/** The text of a README or changelog in the project's folder; empty if there is none. */
export function readDocument(root: string, file: string | undefined, byteLimit?: number): string {
  return file === undefined
    ? ""
    : withinLines(readText(join(root, file), byteLimit) ?? "", { file, limit: MOST_LINES });
}

/** Refuses a text with too many lines. Each costs far more memory than the byte that it may take in the file. */
export function withinLines(text: string, { file, limit }: { file: string; limit: number }): string {
  let lines = 0;
  for (let end = text.indexOf("\n"); end >= 0 && lines <= limit; end = text.indexOf("\n", end + 1)) lines++;
  if (lines <= limit) return text;
  throw new ConfigurationError(`${file} has more than ${limit} lines, the limit for such a file`, {
    place: file,
    remedy: "Check that it is the right file, or make it shorter.",
  });
}
