/** What the kernel makes of a program's file at an exec. */

import { attempt } from "../errors.ts";
import { attributeOf, decodeName } from "./kernel/ptrace.ts";

const SCRIPT_MAGIC = 0x2123, ELF_MAGIC = 0x464c457f, ELF_64 = 2, PT_INTERP = 3;
const SET_UID = 0o4000, SET_GID = 0o2010;

/** The program on a script's `#!` line, or the loader that a 64-bit ELF program names. */
export function interpreterOf(path: string): string | undefined {
  using file = attempt(() => Deno.openSync(path));
  if (!file) return undefined;
  const read = (offset: number | bigint, size: number): Uint8Array => {
    const bytes = new Uint8Array(Math.min(size, 65536));
    // A damaged header may give any offset. The kernel will refuse that program.
    attempt(() => file.seekSync(offset, Deno.SeekMode.Start) === Number(offset) && file.readSync(bytes));
    return bytes;
  };
  const start = read(0, 256), header = new DataView(start.buffer);
  if (header.getUint16(0, true) === SCRIPT_MAGIC) {
    const [, blanks, name] = /^#!([ \t]*)([^ \t\n\0]*)/.exec(String.fromCharCode(...start))!;
    return decodeName(start.subarray(2 + blanks.length, 2 + blanks.length + name.length));
  }
  if (header.getUint32(0, true) !== ELF_MAGIC || start[4] !== ELF_64) return undefined;
  const segments = new DataView(read(header.getBigUint64(32, true), 56 * header.getUint16(56, true)).buffer);
  for (let at = 0; at + 56 <= segments.byteLength; at += 56) {
    if (segments.getUint32(at, true) !== PT_INTERP) continue;
    const name = read(segments.getBigUint64(at + 8, true), segments.getUint32(at + 32, true));
    return decodeName(name.subarray(0, name.indexOf(0)));
  }
  return undefined;
}

/** Whether a program would give the thread `tid` rights that it lacks, and that a traced process cannot gain. */
export function wouldGainRights(path: string, tid: number): boolean {
  const file = attempt(() => Deno.statSync(path));
  if (!file) return false;
  const setsUser = (file.mode! & SET_UID) !== 0, setsGroup = (file.mode! & SET_GID) === SET_GID;
  const hasCapabilities = attributeOf(path, "security.capability") !== undefined;
  if (!setsUser && !setsGroup && !hasCapabilities) return false;
  // Where bozo itself may gain none, as in many containers, neither could an untraced command.
  if (Deno.readTextFileSync("/proc/self/status").includes("\nNoNewPrivs:\t1")) return false;
  const status = attempt(() => Deno.readTextFileSync(`/proc/${tid}/status`)) ?? "";
  const [user, group] = Array.from(status.matchAll(/^[UG]id:\t\d+\t(\d+)/gm), ([, id]) => Number(id));
  return setsUser && file.uid !== user || setsGroup && file.gid !== group || hasCapabilities && user !== 0;
}
