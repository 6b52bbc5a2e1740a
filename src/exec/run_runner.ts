import type { RunnerSummary } from "../api/summary.ts";
import type { PlannedRunner } from "../graph/plan.ts";
import { BuildError, messageOf } from "../platform/errors.ts";
import type { Build } from "./build.ts";
import { OutputArea } from "./output_area.ts";
import { withRetries } from "./retries.ts";
import { Session } from "./session.ts";

/** The reason with which a parallel runner is stopped when another fails. */
export class SiblingFailedError extends BuildError {
  override name = "SiblingFailedError";
}

/** Why a runner that the cache knows nothing of runs. */
export function whyNotCached({ step }: PlannedRunner): string {
  return step === "publish" ? "publishers are never cached" : "it declares no inputs";
}

/** Gives one runner its turn: serves it from the cache or runs it, and records how that went. */
export async function runRunner(build: Build, runner: PlannedRunner, parallel: boolean): Promise<void> {
  const { recorder } = build;
  const { label } = runner;
  if (runner.leftOut) return recorder.finishRunner(label, { status: "skipped", reason: runner.leftOut });
  const startMs = recorder.now();
  try {
    recorder.finishRunner(label, { startMs, ...await serveOrRun(build, runner, parallel) });
  } catch (error) {
    const status = error instanceof SiblingFailedError ? "skipped" : "failed";
    recorder.blame(error, { label });
    recorder.finishRunner(label, { startMs, status, reason: messageOf(error) });
    throw error;
  }
}

type Outcome = Partial<RunnerSummary> & Pick<RunnerSummary, "status" | "reason">;

async function serveOrRun(build: Build, runner: PlannedRunner, parallel: boolean): Promise<Outcome> {
  const { recorder, history, caching, cleaner, signal } = build;
  const { label, step, instance } = runner;
  signal.throwIfAborted();
  const area = new OutputArea(build.loaded.root, runner, build.plan.clean.stores);
  if (!runner.cached) caching?.lingering.moveAll();
  if (!caching?.lingering.admit(runner)) area.prepare();
  const turn = runner.cached ? await caching!.begin(runner, area, signal) : undefined;
  if (turn?.hit) {
    cleaner.afterRun(area, { isStored: true });
    return { status: "cached", key: turn.key, ...turn.hit };
  }

  const reason = turn?.reason ?? whyNotCached(runner);
  recorder.emit({ type: "runner-started", step, label, reason, parallel, expectedMs: history.of(label)?.durationMs });
  const before = runner.declarations.retries > 0 ? area.paths() : [];
  await cleaner.beforeRun(area);
  const start = performance.now();
  const observation = await withRetries(build, instance, async (attempt) => {
    if (attempt > 1) await cleaner.discard(area.newSince(before));
    const observation = turn?.observe();
    const session = new Session(build, instance, observation);
    try {
      await session.call(() => instance.runner.execute!());
      area.checkMade();
      return observation;
    } catch (error) {
      observation?.explainFailure(error);
      throw error;
    } finally {
      recorder.resultOf(label).tests = session.tests;
    }
  }).catch((error: unknown) => {
    cleaner.afterRun(area, { isStored: false });
    throw error;
  });
  cleaner.afterRun(area, { isStored: runner.cached });
  const durationMs = Math.round(performance.now() - start);
  const result = recorder.resultOf(label);
  for (const delivery of result.deliveries ?? []) if (delivery.state === "pending") delivery.state = "sent";
  caching?.noteRun(runner, area);
  if (turn) await turn.finish({ observation: observation!, durationMs, tests: result.tests });
  else await history.record(label, { durationMs });
  return { status: "ran", reason, key: turn?.key };
}
