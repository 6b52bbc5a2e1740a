/** What a `Tracer` and its thread say to each other. */

import type { Trace, TracerOptions } from "./trace.ts";

export interface Command {
  /** The program's absolute path. */
  path: string;
  args: readonly string[];
  cwd: string;
  env: Readonly<Record<string, string>>;
}

export type Request =
  /** `sent` counts the requests, so that the thread can tell without its event loop that one is waiting. */
  | { type: "open"; options: Omit<TracerOptions, "onUntraceable">; sent: Int32Array }
  | { type: "search"; cwd: string; candidates: readonly string[] }
  | { type: "spawn"; command: Command; stdio: number[] }
  | { type: "finish" }
  | { type: "kill" };

export type Report =
  /** A signal to the process `bell` wakes the thread. */
  | { type: "opened"; bell: number }
  /** These two answer the `spawn` requests, in their order. */
  | { type: "spawned"; pid: number }
  | { type: "notSpawned"; errno: number }
  /** `status` is as `waitpid` gives it. */
  | { type: "exited"; pid: number; status: number }
  | { type: "untraceable"; what: string }
  /** The thread itself cannot go on. */
  | { type: "failed"; reason: string }
  | { type: "finished"; trace: Trace };
