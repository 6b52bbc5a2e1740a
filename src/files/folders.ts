import { dirname, join, resolve } from "@std/path";
import { relativeTo, statOf } from "../platform/file_system.ts";

/** A path in a folder, both relative to the root. */
export function inFolder(folder: string, path: string): string {
  return folder === "." ? path : `${folder}/${path}`;
}

/** The folders above one, nearest first, up to the top of its repository. All are relative to the root. */
export function* foldersAbove(root: string, folder: string): Generator<string> {
  for (let path = resolve(root, folder); path !== dirname(path) && !statOf(join(path, ".git")); path = dirname(path)) {
    yield relativeTo(root, dirname(path)) || ".";
  }
}
