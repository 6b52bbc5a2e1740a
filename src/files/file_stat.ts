import { unlessAbsent } from "../platform/file_system.ts";
import { CTIME, FILE, FOLDER, INODE, LINK, MODE, MTIME, SIZE } from "../platform/statx.ts";

export {
  CTIME,
  FILE,
  FOLDER,
  INODE,
  LINK,
  MODE,
  MTIME,
  SIZE,
  sizeOf,
  STAT_WORDS,
  TYPE_MASK,
} from "../platform/statx.ts";

/** A way to read stats. */
export interface FileStatReader {
  /** Fills `stat` for an absolute path; `false` if nothing is there. */
  read(path: string, follow: boolean, stat: Int32Array): boolean;
  /**
   * A quicker way through a folder's listing, if it has one: sets `examined` to `epoch` for each trusted file whose stat
   * is what its record says.
   */
  confirm?(
    path: string,
    folder: { joinedNames: string; records: Int32Array; examined: Int32Array },
    epoch: number,
  ): void;
}

/** Times that have fractions move in ticks of at most 10 ms. Whole ones may, on FAT, move in steps of 2 s. */
const FINE_MARGIN_MS = 30, COARSE_MARGIN_MS = 2100;

/** Whether a later write is sure to change this stat. A write in the same tick as the last one would not. */
export function isSettled(stat: Int32Array, nowMs: number): boolean {
  const nanoseconds = stat[CTIME + 1];
  const changedMs = (stat[CTIME] >>> 0) * 1000 + nanoseconds / 1e6;
  return changedMs + (nanoseconds === 0 ? COARSE_MARGIN_MS : FINE_MARGIN_MS) < nowMs;
}

/** Works everywhere. Deno cuts `ctime` to whole seconds, so files take longer to settle. */
export const PORTABLE_READER: FileStatReader = { read: readPortably };

function readPortably(path: string, follow: boolean, stat: Int32Array): boolean {
  const info = unlessAbsent(() => follow ? Deno.statSync(path) : Deno.lstatSync(path));
  if (!info) return false;
  const type = info.isSymlink ? LINK : info.isDirectory ? FOLDER : info.isFile ? FILE : 0;
  const modified = info.mtime?.getTime() ?? Date.now();
  stat[MODE] = type | (Deno.build.os === "windows" ? (info.isDirectory ? 0o755 : 0o644) : info.mode! & 0o7777);
  stat[SIZE] = info.size;
  stat[SIZE + 1] = info.size / 2 ** 32;
  stat[INODE] = info.ino ?? 0;
  stat[INODE + 1] = (info.ino ?? 0) / 2 ** 32;
  stat[MTIME] = modified / 1000;
  stat[MTIME + 1] = modified % 1000 * 1e6;
  stat[CTIME] = (info.ctime?.getTime() ?? modified) / 1000;
  stat[CTIME + 1] = 0;
  return true;
}
