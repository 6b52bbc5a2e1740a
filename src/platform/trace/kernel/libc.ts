/** The C library, for the calling thread. Only this folder calls it. */

import { linuxLibrary } from "../../linux_library.ts";

/** It is missing where `Tracer.open` refuses, and nothing else runs then. */
export const libc = linuxLibrary("libc.so.6", {
  __errno_location: { parameters: [], result: "pointer" },
  strerror: { parameters: ["i32"], result: "pointer" },
  dlsym: { parameters: ["usize", "buffer"], result: "usize" },
  getcontext: { parameters: ["usize"], result: "i32" },
  makecontext: { parameters: ["usize", "usize", "i32", "i64", "i64", "i64", "i64", "i64", "i64"], result: "void" },
  clone: { parameters: ["usize", "usize", "i32", "usize"], result: "i32" },
  pthread_sigmask: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
  ptrace: { parameters: ["i32", "i32", "usize", "usize"], result: "i32" },
  waitpid: { parameters: ["i32", "usize", "i32"], result: "i32" },
  kill: { parameters: ["i32", "i32"], result: "i32" },
  tgkill: { parameters: ["i32", "i32", "i32"], result: "i32" },
  process_vm_readv: { parameters: ["i32", "usize", "usize", "usize", "usize", "usize"], result: "i32" },
  readlink: { parameters: ["buffer", "buffer", "usize"], result: "i32" },
  getxattr: { parameters: ["buffer", "buffer", "buffer", "usize"], result: "i32" },
  pipe2: { parameters: ["buffer", "i32"], result: "i32" },
  open: { parameters: ["buffer", "i32"], result: "i32" },
  fcntl: { parameters: ["i32", "i32", "i32"], result: "i32" },
  read: { parameters: ["i32", "buffer", "usize"], result: "i32" },
  write: { parameters: ["i32", "buffer", "usize"], result: "i32" },
  close: { parameters: ["i32"], result: "i32" },
  epoll_create1: { parameters: ["i32"], result: "i32" },
  epoll_ctl: { parameters: ["i32", "i32", "i32", "buffer"], result: "i32" },
  epoll_wait: { parameters: ["i32", "buffer", "i32", "i32"], result: "i32", nonblocking: true },
})!;

/** Its one element is this thread's `errno`. */
export const errno = libc && new Int32Array(Deno.UnsafePointerView.getArrayBuffer(libc.__errno_location()!, 4));

export const ESRCH = 3,
  EINTR = 4,
  ECHILD = 10,
  EAGAIN = 11,
  EACCES = 13,
  EFAULT = 14,
  ECONNREFUSED = 111,
  ECANCELED = 125;
export const SIGTRAP = 5, SIGKILL = 9, SIGPIPE = 13, SIGTERM = 15, SIGCHLD = 17, SIGCONT = 18;

/** SIGURG, which wakes the tracer's thread when it is sent to the bell. It would do no harm to any other process. */
export const RING = 23;

const encoder = new TextEncoder();

export function cString(text: string): Uint8Array<ArrayBuffer> {
  return encoder.encode(text + "\0");
}

/** It stays valid for as long as the buffer is referred to. */
export function addressOf(buffer: ArrayBuffer): bigint {
  return Deno.UnsafePointer.value(Deno.UnsafePointer.of(buffer));
}

export function describeError(number: number): string {
  return Deno.UnsafePointerView.getCString(libc.strerror(number)!);
}

/** Returns a call's result, or throws if it tells of a failure. */
export function checked(name: string, result: number): number {
  if (result < 0) throw new Error(`${name} failed: ${describeError(errno[0])}`);
  return result;
}
