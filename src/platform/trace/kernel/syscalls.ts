/** The numbers of the system calls that the tracer stops at, looks for or makes. */

/** For x86-64, then for ARM64, which has only the newer form of many. */
// deno-fmt-ignore
const NUMBERS = {
  open: [2], creat: [85], openat: [257, 56], openat2: [437, 437],
  stat: [4], lstat: [6], newfstatat: [262, 79], statx: [332, 291], statfs: [137, 43],
  access: [21], faccessat: [269, 48], faccessat2: [439, 439],
  readlink: [89], readlinkat: [267, 78], chdir: [80, 49], getdents: [78], getdents64: [217, 61],
  utime: [132], utimes: [235], futimesat: [261], utimensat: [280, 88], chown: [92], lchown: [94], fchownat: [260, 54],
  execve: [59, 221], execveat: [322, 281],
  mkdir: [83], mkdirat: [258, 34], mknod: [133], mknodat: [259, 33], symlink: [88], symlinkat: [266, 36],
  link: [86], linkat: [265, 37], rename: [82], renameat: [264, 38], renameat2: [316, 276],
  unlink: [87], rmdir: [84], unlinkat: [263, 35], truncate: [76, 45],
  chmod: [90], fchmod: [91, 52], fchmodat: [268, 53], fchmodat2: [452, 452],
  bind: [49, 200], listen: [50, 201], connect: [42, 203], sendto: [44, 206], sendmsg: [46, 211], sendmmsg: [307, 269],
  getsockname: [51, 204], getpeername: [52, 205], setsockopt: [54, 208], getsockopt: [55, 209], close: [3, 57],
  clone: [56, 220], clone3: [435, 435], unshare: [272, 97], setns: [308, 268], ptrace: [101, 117], seccomp: [317, 277],
  chroot: [161, 51], pivot_root: [155, 41], mount: [165, 40], umount2: [166, 39], move_mount: [429, 429],
  open_by_handle_at: [304, 265], io_uring_setup: [425, 425],
  rt_sigtimedwait: [128, 137], ppoll: [271, 73],
} satisfies Record<string, number[]>;

export type Syscall = keyof typeof NUMBERS;

const IS_ARM = Deno.build.arch === "aarch64";

/** How the kernel names this architecture to a filter and a tracer. */
export const AUDIT_ARCH = IS_ARM ? 0xc00000b7 : 0xc000003e;

/** Set in the numbers of x86-64's other ABI, x32. */
export const X32_BIT = 0x40000000;

export const O_NOFOLLOW = IS_ARM ? 0x8000 : 0x20000;
export const AT_EMPTY_PATH = 0x1000, CLONE_NEWNS = 0x20000, CLONE_UNTRACED = 0x800000, NEW_LISTENER = 8;

/** `undefined` if this architecture lacks the call. */
export function numberOf(name: Syscall): number | undefined {
  return NUMBERS[name].at(IS_ARM ? 1 : 0);
}

/** By number. */
export const SYSCALL_NAMES: (Syscall | undefined)[] = new Array(512).fill(undefined);
for (const name of Object.keys(NUMBERS) as Syscall[]) {
  const number = numberOf(name);
  if (number !== undefined) SYSCALL_NAMES[number] = name;
}
