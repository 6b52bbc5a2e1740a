import { CTIME, INODE, MTIME, SIZE } from "../statx.ts";
import type { Stamp } from "./trace.ts";

/** The stamp of a file stat. */
export function stampOf(stat: Int32Array): Stamp {
  const pair = (at: number): string => `${stat[at] >>> 0}.${stat[at + 1] >>> 0}`;
  return { content: `${pair(INODE)} ${pair(SIZE)} ${pair(MTIME)}`, changed: pair(CTIME) };
}
