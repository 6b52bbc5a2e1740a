import { isCommandFailure } from "../exec/pending_commands.ts";
import { attempt, exitCodeOf, InterruptedError, STOP_SIGNALS, type StopSignal } from "../platform/errors.ts";
import { ProcessGroup } from "../platform/process_group.ts";
import { followJobControl } from "./job_control.ts";

/** A launcher such as `npx` passes on the Ctrl-C that the terminal has already delivered. That is not a second one. */
const ECHO_MS = 100;

/** How long the `failed` hooks get after a second Ctrl-C. */
const LAST_CHANCE_MS = 3000;

/** These end a build even if its own code listens to them too. */
const ALWAYS_FATAL: readonly Deno.Signal[] = ["SIGINT", "SIGTERM", "SIGHUP"];

let controller: AbortController | undefined;
let firstKeyAt: number | undefined;

/**
 * A signal that fires on each signal that would kill bozo, and on an error that nothing catches, so that commands are
 * ended and the `failed` hooks run in each case. A second Ctrl-C or Ctrl-\ kills the commands at once. Each call's
 * result takes the place of the one before.
 */
export function interruptSignal(): AbortSignal {
  if (!controller) {
    listenToErrors();
    if (Deno.build.os === "windows") Deno.addSignalListener("SIGINT", () => interrupt("SIGINT"));
    else listenToSignals();
    // A build file may call `Deno.exit()` while commands run.
    addEventListener("unload", () => ProcessGroup.killAll());
  }
  return (controller = new AbortController()).signal;
}

function interrupt(name: StopSignal): void {
  controller!.abort(new InterruptedError(name));
  if (name !== "SIGINT" && name !== "SIGQUIT") return;
  if (performance.now() - (firstKeyAt ??= performance.now()) < ECHO_MS) return;
  ProcessGroup.killAll();
  setTimeout(() => Deno.exit(exitCodeOf(controller!.signal.reason)), LAST_CHANCE_MS);
}

function listenToSignals(): void {
  const { addSignalListener: listen, removeSignalListener: unlisten } = Deno;
  // Asked first: with its first listener of any kind, Deno stops ignoring SIGHUP.
  const disregarded = new Set<Deno.Signal>(ignoresHangUp() ? ["SIGHUP"] : []);
  const listenerOf = (name: StopSignal) => (): void => void (disregarded.has(name) || interrupt(name));
  for (const name of Object.keys(STOP_SIGNALS) as StopSignal[]) {
    if (name !== "SIGQUIT") listen(name, listenerOf(name));
  }
  // With no command to end, Ctrl-\ keeps its own action: no listener is heard while a build file is stuck in a loop.
  const onQuit = listenerOf("SIGQUIT");
  ProcessGroup.onBusy = (busy) => (busy ? listen : unlisten)("SIGQUIT", onQuit);
  followJobControl();
  // A build file may give a signal such as SIGUSR1 a meaning of its own.
  Deno.addSignalListener = (name, listener) => {
    listen(name, listener);
    if (!ALWAYS_FATAL.includes(name)) disregarded.add(name);
  };
}

/** Whether bozo was started under `nohup`. Only Linux can tell. */
function ignoresHangUp(): boolean {
  const status = Deno.build.os === "linux" && attempt(() => Deno.readTextFileSync("/proc/self/status"));
  // SIGHUP is the lowest bit of a mask in hexadecimal.
  return !!status && /^SigIgn:.*[13579bdf]$/m.test(status);
}

function listenToErrors(): void {
  addEventListener("error", (event) => {
    event.preventDefault();
    controller!.abort(event.error);
  });
  addEventListener("unhandledrejection", (event) => {
    event.preventDefault();
    if (!isCommandFailure(event.reason)) controller!.abort(event.reason);
  });
}
