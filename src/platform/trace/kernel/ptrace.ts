/** Waits for traced threads, reads the calls at which they have stopped, and lets them go on. */

import { AT_FDCWD, ENAMETOOLONG } from "../../statx.ts";
import { addressOf, checked, cString, EACCES, ECHILD, EFAULT, EINTR, errno, ESRCH, libc } from "./libc.ts";
import { AUDIT_ARCH, type Syscall, SYSCALL_NAMES, X32_BIT } from "./syscalls.ts";

const CONT = 7,
  SYSCALL = 24,
  GETEVENTMSG = 0x4201,
  SEIZE = 0x4206,
  LISTEN = 0x4208,
  SETSIGMASK = 0x420b,
  GET_SYSCALL_INFO = 0x420e;

/** Marks the stops at calls; follows fork, vfork, clone, exec and the filter; kills the tracee if this thread ends. */
const OPTIONS = 0x1n | 0x2n | 0x4n | 0x8n | 0x10n | 0x80n | 0x100000n;

/** Threads too, and none of the children of bozo's other threads. */
const WAIT_FLAGS = 0x40000000 | 0x20000000;

/** The bits of a stop's status from the sixteenth on. */
export const EVENT_EXEC = 4, EVENT_SECCOMP = 7, EVENT_STOP = 128;

/** In place of a signal: the start or the end of a call, after `resume` with `step`. */
export const STEPPED = 0x85;

const PATH_MAX = 4096;

/** Its one element is the status that `wait` last got. */
export const status = new Int32Array(new ArrayBuffer(8), 0, 1);

/** `struct ptrace_syscall_info`, and a local and a remote `struct iovec`. Words, as each bigint is an allocation. */
const info = new Int32Array(new ArrayBuffer(88)), vectors = new Uint32Array(new ArrayBuffer(32));
const bytes = new Uint8Array(new ArrayBuffer(PATH_MAX + 1)), word = new BigUint64Array(new ArrayBuffer(8));
const [STATUS, INFO, LOCAL, WORD] = [status, info, vectors, word].map(({ buffer }) => addressOf(buffer));
const REMOTE = LOCAL + 16n, BYTES = Deno.UnsafePointer.of(bytes)!;
new BigUint64Array(vectors.buffer)[0] = addressOf(bytes.buffer);

/** Something that a process does cannot be made out. The message completes "it …". */
export class UnseenError extends Error {}

export function seize(pid: number): void {
  checked("ptrace", libc.ptrace(SEIZE, pid, 0n, OPTIONS));
}

/** Blocks until the thread `tid`, or any, stops or ends. Returns its id, or 0 if none is left. */
export function wait(tid: number = -1): number {
  for (;;) {
    const found = libc.waitpid(tid, STATUS, WAIT_FLAGS);
    if (found > 0 || errno[0] !== EINTR) return found < 0 && errno[0] === ECHILD ? 0 : checked("waitpid", found);
  }
}

export function hasEnded(status: number): boolean {
  return (status & 0xff) !== 0x7f;
}

/** With `step`, it stops again at the next start or end of any call. It fails only for a thread that has been killed. */
export function resume(tid: number, signal: number = 0, step: boolean = false): void {
  libc.ptrace(step ? SYSCALL : CONT, tid, 0n, signal === 0 ? 0n : BigInt(signal));
}

/** Leaves a thread stopped until SIGCONT comes, as it would be with no tracer. */
export function leaveStopped(tid: number): void {
  libc.ptrace(LISTEN, tid, 0n, 0n);
}

export function setSignalMask(tid: number, mask: bigint): void {
  word[0] = mask;
  libc.ptrace(SETSIGMASK, tid, 8n, WORD);
}

/** At an exec, the id that the thread had before it took its process's. */
export function formerId(tid: number): number {
  return libc.ptrace(GETEVENTMSG, tid, 0n, WORD) < 0 ? tid : Number(word[0]);
}

const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

export function decodeName(name: Uint8Array): string {
  try {
    return decoder.decode(name);
  } catch {
    throw new UnseenError("used a file name that is not UTF-8");
  }
}

/** The same for the start of `bytes`, six times as fast. */
function decodeBytes(length: number): string {
  bytes[length] = 0;
  const name = Deno.UnsafePointerView.getCString(BYTES);
  return name.includes("\ufffd") ? decodeName(bytes.subarray(0, length)) : name;
}

const UNREADABLE = "ran a program that hides its memory";
const encoder = new TextEncoder(), linkPath = new Uint8Array(PATH_MAX + 1);

/** A link's text, or `undefined` if it has gone or may not be read. Unlike Deno's own, it never alters a name. */
export function readLink(path: string): string | undefined {
  linkPath[encoder.encodeInto(path, linkPath).written] = 0;
  const length = libc.readlink(linkPath, bytes, 4096n);
  if (length >= 0) return decodeBytes(length);
  if (errno[0] === ENAMETOOLONG) throw new UnseenError("used a path that is too long to follow");
  return undefined;
}

/** What /proc says of a thread's descriptor, or of its current folder. */
export function targetOf(tid: number, descriptor: number): string | undefined {
  const target = readLink(descriptor === AT_FDCWD ? `/proc/${tid}/cwd` : `/proc/${tid}/fd/${descriptor}`);
  if (target === undefined && errno[0] === EACCES) throw new UnseenError(UNREADABLE);
  return target;
}

/** A file's extended attribute, as text. */
export function attributeOf(path: string, name: string): string | undefined {
  const length = libc.getxattr(cString(path), cString(name), bytes, 256n);
  return length < 0 ? undefined : String.fromCharCode(...bytes.subarray(0, length));
}

/** The call at which a thread has stopped. What it returns is valid until the next call of any method. */
export class Call {
  tid = 0;

  /** Turns to a stopped thread; `false` if it has been killed meanwhile. */
  load(tid: number): boolean {
    this.tid = tid;
    const result = libc.ptrace(GET_SYSCALL_INFO, tid, 88n, INFO);
    return result >= 0 || errno[0] !== ESRCH && checked("PTRACE_GET_SYSCALL_INFO", result) > 0;
  }

  get isForeign(): boolean {
    // -1 is no call, on any architecture.
    return info[1] >>> 0 !== AUDIT_ARCH || (info[6] & X32_BIT) !== 0 && info[6] !== -1;
  }

  get name(): Syscall | undefined {
    return SYSCALL_NAMES[info[6]];
  }

  /** Whether it has ended, and so has a result in place of a name and arguments. */
  get hasReturned(): boolean {
    return (info[0] & 0xff) === 2;
  }

  get result(): number {
    return info[6];
  }

  /** An argument's low 32 bits. */
  int(index: number): number {
    return info[8 + 2 * index];
  }

  isZero(index: number): boolean {
    return info[8 + 2 * index] === 0 && info[9 + 2 * index] === 0;
  }

  /** The string that an argument points to, or `undefined` if the kernel will refuse it too. */
  text(index: number): string | undefined {
    for (let size = 256;; size = PATH_MAX) {
      const length = this.#read(info[8 + 2 * index], info[9 + 2 * index], size);
      const end = bytes.indexOf(0);
      if (end >= 0 && end < length) return decodeBytes(end);
      if (length < size || size === PATH_MAX) return undefined;
    }
  }

  /** The structure that an argument points to, or `undefined` if the kernel will refuse it too. */
  struct(index: number, size: number): DataView | undefined {
    return this.structAt(info[8 + 2 * index], info[9 + 2 * index], size);
  }

  structAt(low: number, high: number, size: number): DataView | undefined {
    return this.#read(low, high, size) === size ? new DataView(bytes.buffer, 0, size) : undefined;
  }

  /** It stops short at a page that is not mapped. */
  #read(low: number, high: number, size: number): number {
    vectors[2] = vectors[6] = size;
    vectors[4] = low;
    vectors[5] = high;
    const length = libc.process_vm_readv(this.tid, LOCAL, 1n, REMOTE, 1n, 0n);
    if (length < 0 && errno[0] !== EFAULT && errno[0] !== ESRCH) throw new UnseenError(UNREADABLE);
    return length;
  }
}
