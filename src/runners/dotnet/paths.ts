import { dirname, join, resolve } from "@std/path";
import { attempt } from "../../system/errors.ts";
import { unescapeMsbuild } from "./msbuild_text.ts";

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
