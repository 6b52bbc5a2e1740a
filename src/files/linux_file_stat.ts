import { linuxLibrary } from "../platform/linux_library.ts";
import { CTIME, type FileStatReader, INODE, MODE, MTIME, PORTABLE_READER, SIZE } from "./file_stat.ts";
import { FLAGS, IS_FILE, RECORD_WORDS, TRUSTED } from "./folder_record.ts";

const AT_FDCWD = -100, NO_FOLLOW = 0x100, BASIC_STATS = 0x7ff, ENOENT = 2;
const O_PATH = 0o10000000, O_CLOEXEC = 0o2000000;
/** Where `struct statx` has each field, in 32-bit words. A time has its nanoseconds two words on. */
const AT_MODE = 7, AT_INODE = 8, AT_SIZE = 10, AT_CTIME = 24, AT_MTIME = 28;

let reader: FileStatReader | undefined;

/** The quickest way that works here: Linux's `statx`, which also has nanoseconds, else the portable one. */
export function fastestReader(): FileStatReader {
  return reader ??= openStatx() ?? PORTABLE_READER;
}

/** There is none in musl, or in a glibc before 2.28. */
function openStatx(): FileStatReader | undefined {
  const library = linuxLibrary("libc.so.6", {
    statx: { parameters: ["i32", "pointer", "i32", "u32", "pointer"], result: "i32" },
    open: { parameters: ["pointer", "i32"], result: "i32" },
    close: { parameters: ["i32"], result: "i32" },
    __errno_location: { parameters: [], result: "pointer" },
  });
  if (!library) return undefined;
  const { statx, open, close, __errno_location } = library;
  const errno = new Int32Array(Deno.UnsafePointerView.getArrayBuffer(__errno_location()!, 4));
  const text = new Uint8Array(4096), words = new Int32Array(64);
  const [textPointer, wordsPointer] = [Deno.UnsafePointer.of(text), Deno.UnsafePointer.of(words)];
  const encoder = new TextEncoder();

  /** Puts a path into `text` for C, if it fits. */
  function encode(path: string): boolean {
    const { written } = encoder.encodeInto(path, text);
    text[written] = 0;
    return written < text.length - 4;
  }

  function read(path: string, follow: boolean, stat: Int32Array): boolean {
    if (!encode(path)) return PORTABLE_READER.read(path, follow, stat);
    if (statx(AT_FDCWD, textPointer, follow ? 0 : NO_FOLLOW, BASIC_STATS, wordsPointer) !== 0) {
      // Any other failure is asked again of Deno, which words the error.
      return errno[0] !== ENOENT && PORTABLE_READER.read(path, follow, stat);
    }
    stat[MODE] = words[AT_MODE] & 0xffff;
    stat[INODE] = words[AT_INODE];
    stat[INODE + 1] = words[AT_INODE + 1];
    stat[SIZE] = words[AT_SIZE];
    stat[SIZE + 1] = words[AT_SIZE + 1];
    stat[CTIME] = words[AT_CTIME];
    stat[CTIME + 1] = words[AT_CTIME + 2];
    stat[MTIME] = words[AT_MTIME];
    stat[MTIME + 1] = words[AT_MTIME + 2];
    return true;
  }

  /** Nearly all the time of a repeat build is spent here, so it allocates nothing and calls only `statx`. */
  function confirmIn(
    folder: number,
    names: Uint8Array,
    records: Int32Array,
    examined: Int32Array,
    epoch: number,
  ): void {
    for (let slot = 0, at = 0, from = 0; from < names.length; slot++, at += RECORD_WORDS) {
      for (let to = 0; (text[to] = names[from++]) !== 0;) to++;
      if (examined[slot] === epoch || records[at + FLAGS] !== (TRUSTED | IS_FILE)) continue;
      if (
        statx(folder, textPointer, NO_FOLLOW, BASIC_STATS, wordsPointer) === 0 &&
        records[at + CTIME + 1] === words[AT_CTIME + 2] && records[at + CTIME] === words[AT_CTIME] &&
        records[at + MTIME + 1] === words[AT_MTIME + 2] && records[at + MTIME] === words[AT_MTIME] &&
        records[at + SIZE] === words[AT_SIZE] && records[at + SIZE + 1] === words[AT_SIZE + 1] &&
        records[at + INODE] === words[AT_INODE] && records[at + INODE + 1] === words[AT_INODE + 1] &&
        records[at + MODE] === (words[AT_MODE] & 0xffff)
      ) examined[slot] = epoch;
    }
  }

  return {
    read,
    confirm(path, { joinedNames, records, examined }, epoch): void {
      const folder = encode(path) ? open(textPointer, O_PATH | O_CLOEXEC) : -1;
      if (folder < 0) return;
      confirmIn(folder, encoder.encode(joinedNames + "\0"), records, examined, epoch);
      close(folder);
    },
  };
}
