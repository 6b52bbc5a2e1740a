/**
 * Linters and test tools search the whole project, `.bozo/` too, for files by their names. A file that clean keeps there
 * gets a suffix, or the build would not be a clean one. A file that cannot be renamed keeps its name.
 *
 * @module
 */

import { join } from "@std/path";
import { attempt } from "../../platform/errors.ts";
import { entriesOf, lstatOf } from "../../platform/file_system.ts";

/** Not `~` or `.bak`, which makefiles delete. */
export const SUFFIX = ".trashed";

/** Renames a file, or all the files in a folder. */
export function disguise(path: string): void {
  if (!attempt(() => lstatOf(path))?.isDirectory) return renameIfFree(path, path + SUFFIX);
  // Backwards, so that a name which already has the suffix makes way first.
  for (const { name } of attempt(() => entriesOf(path).reverse()) ?? []) disguise(join(path, name));
}

/** Gives the files in a folder their names back. */
export function revealIn(folder: string): void {
  if (!attempt(() => lstatOf(folder))?.isDirectory) return;
  for (const entry of attempt(() => entriesOf(folder)) ?? []) {
    const path = join(folder, entry.name);
    if (entry.isDirectory) revealIn(path);
    else renameIfFree(path, join(folder, realNameOf(entry)));
  }
}

export function realNameOf({ name, isDirectory }: Pick<Deno.DirEntry, "name" | "isDirectory">): string {
  return !isDirectory && name !== SUFFIX && name.endsWith(SUFFIX) ? name.slice(0, -SUFFIX.length) : name;
}

function renameIfFree(from: string, to: string): void {
  attempt(() => lstatOf(to) || Deno.renameSync(from, to));
}
