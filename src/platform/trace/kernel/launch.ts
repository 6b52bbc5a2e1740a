/**
 * Starts traced processes. A child must be seized before it installs the filter, and `Deno.Command` has no hook for that.
 * No JavaScript can run after a fork either, so the child is a chain of C calls: each is a `ucontext` that names the next.
 *
 * Until its exec the child shares this thread's memory, `errno` included. A chain cannot branch, so that is how a failed
 * step is noticed: this thread makes no failing call while the child runs, and reads `errno` when it stops.
 */

import { attempt } from "../../errors.ts";
import { ENOENT } from "../../statx.ts";
import type { Command } from "../messages.ts";
import {
  addressOf,
  checked,
  cString,
  describeError,
  EACCES,
  errno,
  libc,
  RING,
  SIGCHLD,
  SIGKILL,
  SIGPIPE,
} from "./libc.ts";
import {
  type Call,
  EVENT_EXEC,
  EVENT_SECCOMP,
  hasEnded,
  resume,
  seize,
  setSignalMask,
  status,
  wait,
} from "./ptrace.ts";
import { numberOf, type Syscall } from "./syscalls.ts";

/** A C function and its arguments. */
type Step = [name: string, ...args: (number | bigint)[]];

const CLONE_VM = 0x100, CLONE_FILES = 0x400, SIG_SETMASK = 2, PR_SET_NO_NEW_PRIVS = 38;

/** Without the flag, kernels before 5.16 slow a filtered process down with defences against speculation. */
const SET_MODE_FILTER = 1, SPEC_ALLOW = 4;

/** A context has its link at 8, its stack at 16 and the stack's size at 32, on both architectures. */
const CONTEXT_BYTES = 8192, STACK_BYTES = 32768;

/** A child waits for this signal, which comes once it is seized. If bozo dies first, it gives up after so long. */
const GO = 10, GO_SECONDS = 600n;

/** A seccomp listener around bozo would take such calls before the tracer could see them. */
const PROBED: Syscall[] = ["connect", "openat", "newfstatat", "statx", "readlinkat", "getdents64", "execve"];

const bit = (signal: number): bigint => 1n << BigInt(signal - 1);

/**
 * Children inherit this thread's mask, so that none runs a signal handler of Deno's. They get the original at their exec.
 * Each stop raises SIGCHLD, which the kernel drops only if it is not blocked: it would otherwise wake bozo's main thread.
 */
const originalMask = new BigUint64Array(16);
libc.pthread_sigmask(SIG_SETMASK, new BigUint64Array(16).fill(~bit(SIGCHLD)), originalMask);

/** A process, and the memory that it needs until it execs or ends. */
class Chain {
  readonly #buffers: ArrayBuffer[] = [];
  pid = 0;

  bytes(data: Uint8Array): bigint {
    return this.keep(new Uint8Array(data).buffer);
  }

  words(...words: bigint[]): bigint {
    return this.keep(new BigUint64Array(words).buffer);
  }

  /** A NULL-ended array of strings. */
  strings(texts: readonly string[]): bigint {
    const all = cString(texts.join("\0")), start = this.bytes(all);
    const list = new BigUint64Array(texts.length + 1);
    for (let index = 0, at = 0; index < texts.length; index++, at = all.indexOf(0, at) + 1) {
      list[index] = start + BigInt(at);
    }
    return this.keep(list.buffer);
  }

  /** Starts a process that is seized, takes the `setUp` steps, installs the filter and takes the `filtered` ones. */
  start(flags: number, filter: Uint32Array, setUp: Step[], filtered: Step[], stackBytes: number = STACK_BYTES): void {
    const program = this.words(BigInt(filter.length / 2), this.bytes(new Uint8Array(filter.buffer)));
    const steps: Step[] = [
      syscall("rt_sigtimedwait", this.words(bit(GO)), 0, this.words(GO_SECONDS, 0n), 8),
      ...setUp,
      ["prctl", PR_SET_NO_NEW_PRIVS, 1],
      syscall("seccomp", SET_MODE_FILTER, SPEC_ALLOW, program),
      ...filtered,
      ["_exit", 127],
    ];
    const first = steps.reduceRight((next, step) => this.#context(step, next, stackBytes), 0n);
    const stack = this.keep(new ArrayBuffer(STACK_BYTES)) + BigInt(STACK_BYTES);
    this.pid = checked("clone", libc.clone(functionAt("setcontext"), stack, CLONE_VM | SIGCHLD | flags, first));
    try {
      seize(this.pid);
    } catch (error) {
      this.kill();
      throw error;
    }
    errno[0] = 0;
    libc.kill(this.pid, GO);
  }

  /** Waits for its next stop at a filtered call or after an exec, and returns that event; 0 if it ends first. */
  next(): number {
    while (wait(this.pid) !== 0 && !hasEnded(status[0])) {
      const event = status[0] >> 16;
      if (event === EVENT_SECCOMP || event === EVENT_EXEC) return event;
      resume(this.pid);
    }
    this.pid = 0;
    return 0;
  }

  kill(): void {
    if (this.pid !== 0) libc.kill(this.pid, SIGKILL);
    while (this.pid !== 0) this.next();
  }

  #context([name, ...args]: Step, next: bigint, stackBytes: number): bigint {
    const buffer = new ArrayBuffer(CONTEXT_BYTES + stackBytes), context = this.keep(buffer);
    libc.getcontext(context);
    new BigUint64Array(buffer).set([next, context + BigInt(CONTEXT_BYTES), 0n, BigInt(stackBytes)], 1);
    const [a = 0n, b = 0n, c = 0n, d = 0n, e = 0n, f = 0n] = args.map(BigInt);
    libc.makecontext(context, functionAt(name), 6, a, b, c, d, e, f);
    return context;
  }

  keep(buffer: ArrayBuffer): bigint {
    this.#buffers.push(buffer);
    return addressOf(buffer);
  }
}

function functionAt(name: string): bigint {
  return libc.dlsym(0n, cString(name));
}

function syscall(name: Syscall, ...args: (number | bigint)[]): Step {
  return ["syscall", numberOf(name)!, ...args];
}

/**
 * Starts the bell: a traced process that only sleeps. The tracer's thread blocks in `waitpid`, which nothing but a tracee
 * can wake, so a signal to the bell is how it learns of a request. Its first calls show that tracing works, or this throws.
 * The result must be kept for as long as the process lives.
 */
export function launchBell(filter: Uint32Array, call: Call): { pid: number } {
  const chain = new Chain(), [empty, top] = ["", "/"].map((path) => chain.bytes(cString(path)));
  // The last probe must not fail, since this thread has gone on by then.
  const probes = [...PROBED.map((name) => syscall(name, -1, empty)), syscall("faccessat", -1, top)];
  // It sleeps for no time, and ends, unless all the probes arrive.
  const seconds = new BigUint64Array(new ArrayBuffer(16));
  const sleep = syscall("ppoll", 0, 0, chain.keep(seconds.buffer), chain.words(~bit(RING)), 8);
  // It shares bozo's descriptors, as copies would keep the pipes of other commands open.
  chain.start(CLONE_FILES, filter, [], [...probes, sleep]);
  try {
    for (const name of [...PROBED, "faccessat"]) {
      if (chain.next() !== EVENT_SECCOMP || !call.load(chain.pid) || call.name !== name) {
        throw new Error("system calls do not reach the tracer");
      }
      if (attempt(() => call.text(1)) === undefined) throw new Error("the memory of a process cannot be read");
      if (name !== "faccessat") resume(chain.pid);
    }
    seconds[0] = 2n ** 31n;
    resume(chain.pid);
    return chain;
  } catch (error) {
    chain.kill();
    throw error;
  }
}

/**
 * Starts a command in a session of its own, and leaves it stopped just after its exec. `onCall` hears of each attempt at
 * that. Returns its id, or the negated `errno` of its failure.
 */
export function launch(command: Command, stdio: number[], filter: Uint32Array, onCall: (pid: number) => void): number {
  const chain = new Chain(), { path, args, cwd, env } = command;
  const variables = Object.keys(env).sort().map((name) => `${name}=${env[name]}`);
  const setUp: Step[] = [
    ["setsid"],
    ...stdio.map((descriptor, target): Step => ["dup2", descriptor, target]),
    ["chdir", chain.bytes(cString(cwd))],
    // Deno ignores it, which an exec would pass on.
    ["signal", SIGPIPE, 0],
  ];
  // This one gives a script with no #! line to the shell, for which it copies the arguments to its stack.
  const exec: Step = ["execvpe", chain.bytes(cString(path)), chain.strings([path, ...args]), chain.strings(variables)];
  chain.start(0, filter, setUp, [exec], STACK_BYTES + 16 * args.length);
  try {
    let event = chain.next();
    const failure = errno[0];
    if (event === EVENT_SECCOMP && (failure === EACCES || failure === ENOENT)) {
      chain.kill();
      return -failure;
    }
    // Only the change of folder should ever fail.
    if (event !== EVENT_SECCOMP || failure !== 0) {
      throw new Error(`a command's set-up failed: ${describeError(failure)}`);
    }
    for (; event === EVENT_SECCOMP; event = chain.next()) {
      onCall(chain.pid);
      resume(chain.pid);
    }
    if (event !== EVENT_EXEC) return -errno[0];
    setSignalMask(chain.pid, originalMask[0]);
    return chain.pid;
  } catch (error) {
    chain.kill();
    throw error;
  }
}
