import { dirname, join, resolve } from "@std/path";
import { attempt } from "../../platform/errors.ts";
import { statOf } from "../../platform/file_system.ts";
import { unescapeMsbuild } from "./msbuild_text.ts";

const MAX_NAME = 255, MAX_PATH = 4096;
const encoder = new TextEncoder();

/** What is at a path. Text that was never meant as one, such as a description, fails in more ways than one. */
export function probe(path: string): Deno.FileInfo | undefined {
  return attempt(() => Deno.statSync(path));
}

/** The nearest file of a name, in a folder or above it. */
export function fileAbove(folder: string, name: string): string | undefined {
  if (probe(join(folder, name))?.isFile) return join(folder, name);
  return dirname(folder) === folder ? undefined : fileAbove(dirname(folder), name);
}

/** The file system's path for one that is written in an MSBuild file, with either kind of slash. */
export function pathFrom(folder: string, written: string): string {
  return resolve(folder, unescapeMsbuild(written.trim()).replaceAll("\\", "/"));
}

/** Whether a file could have this path. The system refuses to look for one with a NUL, or with too long a name. */
export function canExist(path: string): boolean {
  if (path.includes("\0")) return false;
  const lengthOf = (text: string): number => Deno.build.os === "linux" ? encoder.encode(text).length : text.length;
  const length = lengthOf(path);
  return length <= MAX_NAME || (length < MAX_PATH && path.split(/[\\/]/).every((name) => lengthOf(name) <= MAX_NAME));
}

/** Whether a file is at a path. Unlike {@link probe}, it does not take a lack of rights for a missing file. */
export function isFileAt(path: string): boolean {
  return canExist(path) && statOf(path)?.isFile === true;
}
