/**
 * A command's processes do not all stay in its group: `timeout`, a shell with job control and another bozo each start
 * groups or sessions of their own. So they are followed through the process table, by parent and by session. A daemon,
 * which has left both, is not followed.
 */

import { InterruptedError } from "./errors.ts";
import { listProcesses, type ProcessEntry, readOfEachProcess } from "./process_table.ts";
import { sleep, timeLimit } from "./timers.ts";

/** How long a signalled command may clean up before it is killed. */
const GRACE_MS = 5000;

/** The share of that which is left to a build inside another, so that its `failed` hooks run before it is killed. */
const NESTED_SHARE = 0.8;

/** The signals that mean the same to every program. For any other, a command gets SIGTERM. */
const PASSED_ON: readonly Deno.Signal[] = ["SIGINT", "SIGQUIT", "SIGHUP"];

/** A process that bozo may not stop, such as root's, could start others for ever. */
const MOST_ROUNDS = 100;

/** The processes of one command: it and all that it started. */
export class ProcessGroup {
  /** Hears when the first command starts and when the last one ends. */
  static onBusy?: (busy: boolean) => void;
  static readonly #running = new Set<ProcessGroup>();
  readonly #pid: number;
  readonly #sharesTerminal: boolean;
  /** What the last look found. It still counts once its parent has ended. */
  #known: { pids: Set<number>; sessions: Set<number> };

  /** A command that shares bozo's terminal has no group of its own, and hears the terminal's keys directly. */
  constructor(pid: number, sharesTerminal: boolean) {
    this.#pid = pid;
    this.#sharesTerminal = sharesTerminal;
    this.#known = { pids: new Set([pid]), sessions: new Set(sharesTerminal ? [] : [pid]) };
    if (ProcessGroup.#running.add(this).size === 1) ProcessGroup.onBusy?.(true);
  }

  /** Kills every running command at once, as a second Ctrl-C asks. */
  static killAll(): void {
    for (const group of ProcessGroup.#running) group.#kill();
  }

  /** Stops every running command until the result is disposed. */
  static suspendAll(): Disposable {
    // One that has the terminal stops by itself, after putting the terminal's modes back.
    const groups = [...ProcessGroup.#running].filter((group) => !group.#hearsTerminal());
    const stopped = groups.flatMap((group) => group.#freeze());
    // Children first, or a shell with job control would see them stopped.
    return { [Symbol.dispose]: () => stopped.reverse().forEach((pid) => send(pid, "SIGCONT")) };
  }

  /** Signals the command, waits for its last process, and kills what outlasts the grace period. */
  async stop(reason: unknown): Promise<void> {
    if (Deno.build.os === "windows") return this.#kill();
    const interrupt = reason instanceof InterruptedError ? reason.signal : undefined;
    const signal = PASSED_ON.find((name) => name === interrupt) ?? "SIGTERM";
    const heard = this.#hearsTerminal() && (signal === "SIGINT" || signal === "SIGQUIT");
    let members = this.#members();
    const table = this.#sharesTerminal ? listProcesses() : [];
    const group = table.find(({ pid }) => pid === Deno.pid)?.group ?? this.#pid;
    const signalled = new Set([group]);
    if (!heard) {
      const shared = this.#sharesTerminal ? members.filter((member) => member.group === group) : [];
      for (const target of new Set([this.#target, ...shared.map(({ pid }) => pid)])) ask(target, signal);
    }

    let isOver = false;
    using _limit = timeLimit(GRACE_MS * (interrupt ? NESTED_SHARE ** enclosingBuilds() : 1), () => isOver = true);
    while (!isOver && (members = this.#members()).length > 0) {
      // While a group lives, it passes the signal on to the groups that it started. They must not hear it twice.
      if (!members.some((member) => signalled.has(member.group))) {
        signalled.add(members[0].group);
        for (const member of members) if (member.group === members[0].group) ask(member.pid, "SIGTERM");
      }
      await sleep(20);
    }
    this.#kill();
  }

  [Symbol.dispose](): void {
    ProcessGroup.#running.delete(this);
    if (ProcessGroup.#running.size === 0) ProcessGroup.onBusy?.(false);
  }

  /** The command's group where it has one, as `Deno.kill` takes it. */
  get #target(): number {
    return this.#sharesTerminal ? this.#pid : -this.#pid;
  }

  #hearsTerminal(): boolean {
    return this.#sharesTerminal && Deno.stdin.isTerminal();
  }

  #kill(): void {
    if (Deno.build.os === "windows") {
      new Deno.Command("taskkill", { args: ["/T", "/F", "/PID", String(this.#pid)] }).outputSync();
      return;
    }
    // Stopped first, so that none starts another between the look and the kill.
    for (const pid of [...this.#freeze(), ...this.#known.pids]) send(pid, "SIGKILL");
  }

  /** Stops all the processes, and returns the targets that were running, parents first. */
  #freeze(): number[] {
    const stopped = new Set<number>();
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const running = this.#members().filter((member) => !member.stopped && !stopped.has(member.pid));
      if (running.length === 0) break;
      for (const { pid } of running) {
        send(pid, "SIGSTOP");
        stopped.add(pid);
      }
    }
    // A process whose first thread has ended looks like a zombie, and only its group's signal reaches it.
    return send(this.#target, "SIGSTOP") ? [this.#target, ...stopped] : [...stopped];
  }

  /** The living processes, parents first. */
  #members(): ProcessEntry[] {
    const table = listProcesses();
    if (table.length === 0) {
      const whole = { pid: this.#target, parent: Deno.pid, group: this.#pid, session: this.#pid, stopped: false };
      return send(this.#target, 0) ? [whole] : [];
    }
    const { pids, sessions } = this.#known;
    const found = new Set(table.filter(({ pid, session }) => pids.has(pid) || sessions.has(session)));
    const [children, bySession] = [Map.groupBy(table, (p) => p.parent), Map.groupBy(table, (p) => p.session)];
    for (const { pid } of found) {
      for (const other of [...children.get(pid) ?? [], ...bySession.get(pid) ?? []]) found.add(other);
    }
    const living = new Set(Array.from(found, ({ pid }) => pid));
    const ordered = new Set([...found].filter(({ parent }) => !living.has(parent)));
    for (const { pid } of ordered) for (const child of children.get(pid) ?? []) ordered.add(child);
    // Whatever has ended is forgotten, since its number may be given out again.
    const owned = [...found].map(({ session }) => session).filter((id) => sessions.has(id) || living.has(id));
    this.#known = { pids: living, sessions: new Set(owned) };
    return [...ordered];
  }
}

/** Sends a signal, and lets a stopped process act on it. */
function ask(target: number, signal: Deno.Signal): void {
  if (send(target, signal)) send(target, "SIGCONT");
}

/** Whether the signal reached anyone. 0 only asks that. */
function send(target: number, signal: Deno.Signal | 0): boolean {
  try {
    Deno.kill(target, signal);
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.NotFound || error instanceof Deno.errors.PermissionDenied) return false;
    throw error;
  }
}

/** How many builds this process is a command of. Each has left its marker among the variables. */
function enclosingBuilds(): number {
  return Object.keys(Deno.env.toObject()).filter((name) => /^BOZO_BUILD_[\dA-F]{8}$/.test(name)).length;
}

/** Kills this user's processes that carry a variable. Only Linux can tell; elsewhere it does nothing. */
export async function killMarked(variable: string): Promise<number> {
  let killed = 0;
  for (let round = 0; Deno.build.os === "linux" && round < MOST_ROUNDS; round++) {
    const marked = [...readOfEachProcess("environ")]
      .filter(([pid, env]) => pid !== Deno.pid && `\0${env}`.includes(`\0${variable}=`));
    if (marked.length === 0) break;
    for (const [pid] of marked) send(pid, "SIGKILL");
    killed = Math.max(killed, marked.length);
    await sleep(10);
  }
  return killed;
}
