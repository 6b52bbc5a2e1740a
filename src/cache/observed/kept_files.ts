/**
 * Some files are written by a tool once, and checked against by its later runs: snapshots and lock files. They are
 * source that has yet to be committed. If clean took them, every run would write them anew and check nothing.
 *
 * @module
 */

import { isInWorkFolder } from "../../files/work_folders.ts";
import { nameOf, parentOf } from "../../platform/file_system.ts";

const SNAPSHOT = /^(__(\w+_)?snapshots__|.+-snapshots|proptest-regressions|.+\.(snap|snapshot|golden))$/;
const LOCK_FILE = /^((Cargo|deno|Gemfile|yarn|bun|composer|poetry|uv)\.lock|(package|pnpm)-lock\.\w+|go\.sum)$/;

/** Whether a relative path is, or lies in, such a file or folder. A copy in a folder that the build made is not one. */
export function isKeptFile(path: string, isMade: (folder: string) => boolean): boolean {
  for (let part = isInWorkFolder(path) ? "" : path; part !== ""; part = parentOf(part)) {
    const folder = parentOf(part), name = nameOf(part);
    if ((SNAPSHOT.test(name) || LOCK_FILE.test(name)) && !isMade(folder)) return true;
  }
  return false;
}
