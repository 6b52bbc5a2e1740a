import { dirname, join } from "@std/path";
import { attempt, BuildError, messageOf } from "../../platform/errors.ts";
import { entriesOf, isDiskFull, lstatOf, removeTree, unlessDiskFull } from "../../platform/file_system.ts";
import type { Moves } from "./moves.ts";
import { withRoom } from "./spare_room.ts";
import type { Trash } from "./trash.ts";

export interface SweepTargets {
  trash: Trash;
  shelf: Trash;
  held: Trash;
}

/** Carries out clean's moves, but for the stash. What is deleted goes first, which makes room for the trash's folders. */
export function sweep(root: string, moves: Moves, { trash, shelf, held }: SweepTargets): void {
  const each = (paths: readonly string[], change: (path: string) => void): void =>
    paths.forEach((path) => changePath(root, path, () => change(path)));
  each(moves.deleted, (path) => removeTree(join(root, path)));
  each(moves.shelved, (path) => unlessDiskFull(() => shelf.add(path)) || removeTree(join(root, path)));
  each(moves.questioned, (path) => held.add(path));
  each(moves.trashed, (path) => trash.add(path));
}

export function removeIfEmpty(root: string, folders: readonly string[]): void {
  for (const path of folders) {
    changePath(root, path, () => entriesOf(join(root, path)).length === 0 && removeTree(join(root, path)));
  }
}

/** Removes or moves a path, in a read-only folder and on a full disk too, and words what still goes wrong. */
export function changePath(root: string, path: string, change: () => void): void {
  const absolute = join(root, path);
  try {
    try {
      withRoom(root, change);
    } catch (error) {
      if (!lstatOf(absolute)) return;
      if (!(error instanceof Deno.errors.PermissionDenied)) throw error;
      inWritableFolder(dirname(absolute), change);
    }
  } catch (cause) {
    const problem = messageOf(cause).replace(/: \w+ '.*/s, "");
    throw new BuildError(`Cannot clean "${path}": ${problem}`, { remedy: remedyFor(absolute, cause), cause });
  }
}

function inWritableFolder(folder: string, change: () => void): void {
  const { mode } = Deno.lstatSync(folder);
  if (mode === null || mode & 0o200) return change();
  Deno.chmodSync(folder, mode | 0o200);
  try {
    change();
  } finally {
    Deno.chmodSync(folder, mode);
  }
}

function remedyFor(path: string, error: unknown): string {
  if (isDiskFull(error)) {
    return 'No build made it, and there is no room to move it to the trash. Remove it yourself, or run "bozo trash empty".';
  }
  return error instanceof Deno.errors.PermissionDenied && attempt(() => holdsOthersFiles(path)) !== false
    ? "It belongs to another user, as after a build with sudo or in a container. Remove it as that user, or chown it."
    : "Close what has it open, or remove it with the rights of its owner.";
}

function holdsOthersFiles(path: string): boolean {
  const { uid, isDirectory } = Deno.lstatSync(path);
  return uid !== Deno.uid() || (isDirectory && entriesOf(path).some(({ name }) => holdsOthersFiles(join(path, name))));
}
