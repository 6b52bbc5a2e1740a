/** The seccomp filter: a BPF program that the kernel runs at each call, and that picks those at which to stop. */

import {
  AT_EMPTY_PATH,
  AUDIT_ARCH,
  CLONE_NEWNS,
  CLONE_UNTRACED,
  NEW_LISTENER,
  numberOf,
  type Syscall,
  X32_BIT,
} from "./syscalls.ts";

/** A jump skips so many instructions. */
type Instruction = [code: number, operand: number, ifTrue?: number, ifFalse?: number];

const LOAD = 0x20, IF_EQUAL = 0x15, IF_ANY_BIT = 0x45, RETURN = 6, ENOSYS = 38;
const ALLOW: Instruction = [RETURN, 0x7fff0000], STOP: Instruction = [RETURN, 0x7ff00000];

/** Offsets in `struct seccomp_data`. */
const NUMBER = 0, ARCH = 4, argument = (index: number): number => 16 + 8 * index;

function stopIfAnyBit(index: number, bits: number): Instruction[] {
  return [[LOAD, argument(index)], [IF_ANY_BIT, bits, 0, 1], STOP, ALLOW];
}

function stopUnlessNull(index: number): Instruction[] {
  return [[LOAD, argument(index)], [IF_EQUAL, 0, 0, 2], [LOAD, argument(index) + 4], [IF_EQUAL, 0, 1, 0], STOP, ALLOW];
}

/** The C library makes `fstat` of these calls, with an empty path. The file was seen when it was opened. */
function stopUnlessFstat(flags: number): Instruction[] {
  return [
    [LOAD, argument(0)],
    [IF_ANY_BIT, 0x80000000, 2, 0],
    [LOAD, argument(flags)],
    [IF_ANY_BIT, AT_EMPTY_PATH, 1, 0],
    STOP,
    ALLOW,
  ];
}

const RULES: { [name in Syscall]?: Instruction[] } = {
  newfstatat: stopUnlessFstat(3),
  statx: stopUnlessFstat(2),
  utimensat: stopUnlessNull(1),
  sendto: stopUnlessNull(4),
  clone: stopIfAnyBit(0, CLONE_UNTRACED | CLONE_NEWNS),
  unshare: stopIfAnyBit(0, CLONE_NEWNS),
  seccomp: stopIfAnyBit(1, NEW_LISTENER),
  // A ring opens files with no system call. Programs that use one fall back, as they must on older kernels.
  io_uring_setup: [[RETURN, 0x50000 | ENOSYS]],
};

/** An array of `struct sock_filter` that stops at these calls, and at all calls of another architecture. */
export function filterFor(calls: Syscall[]): Uint32Array {
  const program: Instruction[] = [[LOAD, ARCH], [IF_EQUAL, AUDIT_ARCH, 1, 0], STOP, [LOAD, NUMBER], [
    IF_ANY_BIT,
    X32_BIT,
    0,
    1,
  ], STOP];
  for (const name of [...calls, "io_uring_setup" as const]) {
    const number = numberOf(name), rule = RULES[name] ?? [STOP];
    if (number !== undefined) program.push([IF_EQUAL, number, 0, rule.length], ...rule);
  }
  program.push(ALLOW);
  return new Uint32Array(
    program.flatMap(([code, operand, ifTrue = 0, ifFalse = 0]) => [code | ifTrue << 16 | ifFalse << 24, operand]),
  );
}
