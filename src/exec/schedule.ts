import type { PlannedRunner } from "../graph/plan.ts";
import type { Build } from "./build.ts";
import { runRunner, SiblingFailedError } from "./run_runner.ts";

/** Runs a step's runners in order, and those of a `parallel()` group side by side. */
export async function runRunners(build: Build, runners: readonly PlannedRunner[]): Promise<void> {
  const jobs = build.options.jobs ?? navigator.hardwareConcurrency;
  for (const group of Map.groupBy(runners, ({ after }) => after).values()) {
    if (group.length > 1 && jobs > 1) await runSideBySide(build, group, jobs);
    else for (const runner of group) await runRunner(build, runner, false);
  }
}

async function runSideBySide(build: Build, group: readonly PlannedRunner[], jobs: number): Promise<void> {
  const stop = new AbortController();
  const stoppable = { ...build, signal: AbortSignal.any([build.signal, stop.signal]) };
  const waiting = new Set(longestFirst(build, group));
  const running = new Map<PlannedRunner, Promise<void>>();
  const errors: unknown[] = [];
  const isReady = (runner: PlannedRunner): boolean =>
    !runner.uses?.some((used) => waiting.has(used) || running.has(used));
  do {
    for (const runner of errors.length === 0 ? waiting : []) {
      if (running.size === jobs) break;
      if (!isReady(runner)) continue;
      waiting.delete(runner);
      const turn = runRunner(stoppable, runner, true).catch((error: unknown) => {
        errors.push(error);
        stop.abort(new SiblingFailedError(`it was stopped when "${runner.label}" failed`));
      });
      running.set(runner, turn.finally(() => running.delete(runner)));
    }
    await Promise.race(running.values());
  } while (running.size > 0 || (waiting.size > 0 && errors.length === 0));
  if (errors.length > 0) throw errors[0];
}

/** Orders by each runner's last time plus that of the longest chain which waits for it. An unknown time is long. */
function longestFirst({ history }: Build, group: readonly PlannedRunner[]): PlannedRunner[] {
  const UNKNOWN_MS = 1e9;
  const waitingMs = new Map<PlannedRunner, number>();
  const totalMs = new Map<PlannedRunner, number>();
  for (const runner of group.toReversed()) {
    const total = (history.of(runner.label)?.durationMs ?? UNKNOWN_MS) + (waitingMs.get(runner) ?? 0);
    totalMs.set(runner, total);
    for (const used of runner.uses ?? []) waitingMs.set(used, Math.max(total, waitingMs.get(used) ?? 0));
  }
  return group.toSorted((a, b) => totalMs.get(b)! - totalMs.get(a)!);
}
