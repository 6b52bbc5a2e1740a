import { linuxLibrary } from "./linux_library.ts";

/** A file stat is what the file system says of a path, as 32-bit words. If it is unchanged, so is the content. */
export const MODE = 0, SIZE = 1, INODE = 3, MTIME = 5, CTIME = 7, STAT_WORDS = 9;

export const TYPE_MASK = 0o170000, FILE = 0o100000, FOLDER = 0o040000, LINK = 0o120000;

/** Where `struct statx` has each field, in 32-bit words. A time has its nanoseconds two words on. */
export const AT_MODE = 7, AT_INODE = 8, AT_SIZE = 10, AT_CTIME = 24, AT_MTIME = 28;

export const AT_FDCWD = -100, NO_FOLLOW = 0x100, BASIC_STATS = 0x7ff, ENOENT = 2, ENAMETOOLONG = 36;

export function sizeOf(stat: Int32Array, at: number = 0): number {
  return (stat[at + SIZE] >>> 0) + stat[at + SIZE + 1] * 2 ** 32;
}

/** Fills `stat` for a path and returns 0, or returns the error's number. */
export type Statx = (path: string, follow: boolean, stat: Int32Array) => number;

/** Linux's `statx`, for the calling thread. There is none in musl, or in a glibc before 2.28. */
export function openStatx(): Statx | undefined {
  const library = linuxLibrary("libc.so.6", {
    statx: { parameters: ["i32", "pointer", "i32", "u32", "pointer"], result: "i32" },
    __errno_location: { parameters: [], result: "pointer" },
  });
  if (!library) return undefined;
  const { statx, __errno_location } = library;
  const errno = new Int32Array(Deno.UnsafePointerView.getArrayBuffer(__errno_location()!, 4));
  const text = new Uint8Array(4096), words = new Int32Array(64);
  const [textPointer, wordsPointer] = [Deno.UnsafePointer.of(text), Deno.UnsafePointer.of(words)];
  const encoder = new TextEncoder();

  return (path, follow, stat) => {
    const { written } = encoder.encodeInto(path, text);
    if (written >= text.length - 4) return ENAMETOOLONG;
    text[written] = 0;
    if (statx(AT_FDCWD, textPointer, follow ? 0 : NO_FOLLOW, BASIC_STATS, wordsPointer) !== 0) return errno[0];
    stat[MODE] = words[AT_MODE] & 0xffff;
    stat[INODE] = words[AT_INODE];
    stat[INODE + 1] = words[AT_INODE + 1];
    stat[SIZE] = words[AT_SIZE];
    stat[SIZE + 1] = words[AT_SIZE + 1];
    stat[CTIME] = words[AT_CTIME];
    stat[CTIME + 1] = words[AT_CTIME + 2];
    stat[MTIME] = words[AT_MTIME];
    stat[MTIME + 1] = words[AT_MTIME + 2];
    return 0;
  };
}
