import { join } from "@std/path";
import { STATE_FOLDER } from "../../files/work_folders.ts";
import { isDiskFull, lstatOf, removeTree } from "../../platform/file_system.ts";

const SPARE_BYTES = 65_536;

/** Takes a little of the disk, so that a build which fills it can still be recorded and cleaned. */
export function reserveRoom(root: string): void {
  const file = join(root, STATE_FOLDER, "spare");
  if (lstatOf(file)?.size === SPARE_BYTES) return;
  removeTree(file);
  // Zeros may take no room.
  Deno.writeFileSync(file, crypto.getRandomValues(new Uint8Array(SPARE_BYTES)));
}

/** On a full disk, gives up the state that bozo can do without, and tries again. */
export function withRoom(root: string, write: () => void): void {
  try {
    write();
  } catch (error) {
    if (!isDiskFull(error)) throw error;
    for (const name of ["spare", "aside", "index", "removed"]) removeTree(join(root, STATE_FOLDER, name));
    write();
  }
}
