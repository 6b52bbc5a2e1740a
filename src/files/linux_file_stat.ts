import { linuxLibrary } from "../platform/linux_library.ts";
import {
  AT_CTIME,
  AT_INODE,
  AT_MODE,
  AT_MTIME,
  AT_SIZE,
  BASIC_STATS,
  ENOENT,
  NO_FOLLOW,
  openStatx,
} from "../platform/statx.ts";
import { CTIME, type FileStatReader, INODE, MODE, MTIME, PORTABLE_READER, SIZE } from "./file_stat.ts";
import { FLAGS, IS_FILE, RECORD_WORDS, TRUSTED } from "./folder_record.ts";

const O_PATH = 0o10000000, O_CLOEXEC = 0o2000000;

let reader: FileStatReader | undefined;

/** The quickest way that works here: Linux's `statx`, which also has nanoseconds, else the portable one. */
export function fastestReader(): FileStatReader {
  return reader ??= statxReader() ?? PORTABLE_READER;
}

function statxReader(): FileStatReader | undefined {
  const readStat = openStatx();
  const library = linuxLibrary("libc.so.6", {
    statx: { parameters: ["i32", "pointer", "i32", "u32", "pointer"], result: "i32" },
    open: { parameters: ["pointer", "i32"], result: "i32" },
    close: { parameters: ["i32"], result: "i32" },
  });
  if (!readStat || !library) return undefined;
  const { statx, open, close } = library;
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
    const error = readStat!(path, follow, stat);
    // Any other failure is asked again of Deno, which words the error.
    return error === 0 || error !== ENOENT && PORTABLE_READER.read(path, follow, stat);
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
