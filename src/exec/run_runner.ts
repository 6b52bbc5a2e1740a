import { describeReason, type Reason } from "../api/reason.ts";
import type { DecideOptions, Hit, Miss } from "../cache/decide.ts";
import { InstallMarker } from "../cache/install_marker.ts";
import { Observation } from "../cache/observation.ts";
import { testsOf } from "../cache/stored_run.ts";
import type { RunnerTask, TaskIo } from "../graph/task.ts";
import { messageOf } from "../platform/errors.ts";
import { askCache, decideOptions, whyUnkeyable } from "./ask_cache.ts";
import type { ProjectRun } from "./project_run.ts";
import type { Outcome } from "./recorder.ts";
import { withRetries } from "./retries.ts";
import { SiblingFailedError } from "./schedule.ts";
import type { Observer } from "./session.ts";

interface RunnerIo {
  signal: AbortSignal;
  ioFor(observer?: Observer): TaskIo;
}

/** Serves a runner from the cache or runs it, and records how that went. */
export async function runRunner(task: RunnerTask, run: ProjectRun, io: RunnerIo): Promise<void> {
  const { recorder } = run.build;
  const startMs = recorder.now();
  try {
    recorder.finishRunner(task.label, { startMs, ...await restoreOrRun(task, run, io) });
  } catch (error) {
    const status = error instanceof SiblingFailedError ? "skipped" : "failed";
    recorder.blame(error, { label: task.label });
    recorder.finishRunner(task.label, { startMs, status, reason: { kind: "failed", message: messageOf(error) } });
    throw error;
  }
}

/** Says what a build would do with a runner. It runs nothing and writes nothing. */
export async function previewRunner(task: RunnerTask, run: ProjectRun, { signal, ioFor }: RunnerIo): Promise<void> {
  const { build: { recorder }, cache, uncleaned } = run;
  const assumed = cache?.assumedVariables(task) ?? {};
  const base = decideOptions(task, run, signal, { ...run.project.context.env, ...assumed });
  const decision = await askCache(task, run, { ...base, uncleaned: uncleaned!.removed, remote: "peek" })
    .catch((error: unknown): Miss => {
      signal.throwIfAborted();
      return { why: () => ({ kind: "unreadable-input", message: messageOf(error) }), warnings: [] };
    });
  if (decision.query) await run.build.onKey?.(task.label, decision.query.key, decision.query.parts);
  await task.preview?.(ioFor());
  const key = decision.query?.key;
  if (decision.hit) {
    await cache!.accept(decision);
    const reason: Reason = decision.source === "remote"
      ? { kind: "in-remote-cache", fetched: false }
      : { kind: "unchanged", assumed: Object.keys(assumed) };
    return recorder.finishRunner(task.label, { status: "cached", reason, key });
  }
  // What `--verify` runs again is expected to give the same.
  if (decision.expected) await cache!.accept({ hit: decision.expected, query: decision.query! });
  else await cache?.noteRun(task, base.area, { isPending: true });
  recorder.finishRunner(task.label, { status: "skipped", wouldRun: true, reason: await decision.why(), key });
}

async function restoreOrRun(task: RunnerTask, run: ProjectRun, io: RunnerIo): Promise<Outcome> {
  const { build: { recorder }, cache, cleaner, inPlace } = run;
  const start = performance.now();
  const warn = (message: string): void => recorder.log("warn", message, task.label);
  const early = inPlace.get(task);
  if (early) {
    early.query.area.prepare();
    early.warnings.forEach(warn);
    return await finishHit(early, task, run, start);
  }
  const options = decideOptions(task, run, io.signal);
  options.area.prepare();
  const decision = await askCache(task, run, options);
  decision.warnings.forEach(warn);
  if (!decision.hit) return await execute(task, decision, run, { ...io, options });

  const { query } = decision;
  const problem = await cache!.restore(decision, io.signal);
  if (problem) {
    await cleaner.discard(query.area.newSince(query.existing.map(({ path }) => path)));
    query.area.prepare();
    return await execute(task, { why: () => problem, query, warnings: [] }, run, { ...io, options });
  }
  await cache!.accept(decision);
  cleaner.afterRun(query.area, { isStored: true });
  return await finishHit(decision, task, run, start);
}

async function finishHit(hit: Hit, task: RunnerTask, run: ProjectRun, start: number): Promise<Outcome> {
  run.lateChanges.endFor(task.instance);
  await run.cache!.recordHit(hit);
  return {
    status: "cached",
    key: hit.query.key,
    reason: hit.source === "remote" ? { kind: "in-remote-cache", fetched: true } : { kind: "unchanged" },
    savedMs: Math.max(0, Math.round(hit.hit.durationMs - (performance.now() - start))),
    tests: testsOf(hit.hit),
  };
}

async function execute(
  task: RunnerTask,
  miss: Miss,
  run: ProjectRun,
  { ioFor, options }: RunnerIo & { options: DecideOptions },
): Promise<Outcome> {
  const { build: { recorder, jobs }, project, cache, cleaner, history, lateChanges } = run;
  const { label, step, instance: { state } } = task;
  const { area } = options, { query } = miss, reason = await miss.why();
  const parallel = task.isParallel && jobs > 1;
  recorder.startRunner({ step, label, reason, parallel, expectedMs: history.of(label)?.durationMs });
  if (query && task.keeps.length > 0 && !task.isPrerequisite) {
    const remedy = "Use outputs() to have results stored and shared.";
    recorder.log("warn", `With keeps(), only its last result serves, and only in this checkout. ${remedy}`, label);
  }
  lateChanges.endFor(task.instance);
  // What others changed before it is not its doing.
  const changed = (): string | undefined => query && task.runsUsersCode ? lateChanges.newlyChanged()[0] : undefined;
  changed();
  if (task.installs) new InstallMarker(project.root, label).forget();
  const store = query && cache!.startRun({ ...miss, query }, options);
  const before = state.declarations.retries > 0 ? area.paths() : [];
  cache?.stash.drop(label);
  await cleaner.beforeRun(area);
  const start = performance.now();
  let isStored = false;
  try {
    const observation = await withRetries(task, ioFor(), async (attempt) => {
      if (attempt > 1) await cleaner.discard(area.newSince(before));
      const observation = task.uncached ? undefined : new Observation(task, project.root, project.context.env);
      recorder.resultOf(label).tests = undefined;
      try {
        await task.run(ioFor(observation));
      } catch (error) {
        observation?.explainFailure(error);
        throw error;
      }
      area.checkMade();
      return observation;
    });
    const durationMs = Math.round(performance.now() - start);
    const { deliveries = [], tests } = recorder.resultOf(label);
    for (const delivery of deliveries) if (delivery.state === "pending") delivery.state = "sent";
    await cache?.noteRun(task, area);
    if (store) {
      const { declarations: { keeps }, readsVersion } = state;
      const [other, unkeyable] = [changed(), whyUnkeyable(task, run)];
      const objection = other
        ? `it changed the runner "${other}", which a hit would not do`
        : unkeyable && describeReason(unkeyable);
      isStored = await store({ observation: observation!, durationMs, tests, keeps, readsVersion, objection });
    } else await history.record(label, { durationMs });
  } finally {
    cleaner.afterRun(area, { isStored });
  }
  return { status: "ran", reason, key: query && history.of(label)?.key };
}
