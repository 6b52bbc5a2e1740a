import { join, resolve } from "@std/path";
import type { Reporter } from "../api/events.ts";
import { type BuildOptions, checkOptions } from "../api/options.ts";
import type { Summary } from "../api/summary.ts";
import { History } from "../cache/history.ts";
import type { FileIndex } from "../files/file_index.ts";
import { STATE_FOLDER } from "../files/work_folders.ts";
import { type Plan, planBuild } from "../graph/plan.ts";
import { type Project, requireProject } from "../load/find_build_file.ts";
import { loadBuild, type LoadedBuild, type Wiring } from "../load/load.ts";
import { attempt, messageOf } from "../platform/errors.ts";
import { keepAlive, untilAborted } from "../platform/timers.ts";
import type { Build } from "./build.ts";
import { CheckoutLock } from "./checkout_lock.ts";
import { Cleaner } from "./clean/cleaner.ts";
import { dryRun, type OnKey } from "./dry_run.ts";
import { nothingToDo } from "./nothing_to_do.ts";
import { Recorder } from "./recorder.ts";
import { runSteps } from "./run_steps.ts";

/** Whoever asks for a build. */
export interface Host extends Wiring {
  reporter: Reporter;
  /** Hears which project it is, before the build file is loaded. */
  onProject?(project: Project): void;
  /** Hears the plan, before anything is deleted. */
  onPlan?(loaded: LoadedBuild, plan: Plan): unknown;
  onKey?: OnKey;
  /** The user named no step, so it is no surprise if the last one has no runner. */
  everyStep?: boolean;
  /** An index that the host keeps between builds, and tells of every change with `distrust`. */
  index?: FileIndex;
  /** The folder in which the process was started, if it has left that since. */
  cwd?: string;
}

/** Runs one build. It reports `build-finished` whatever happens, then resolves to the summary or rejects. */
export async function runBuild(options: BuildOptions, host: Host): Promise<Summary> {
  const recorder = new Recorder(host.reporter, options);
  // Work that waits for nothing but a signal must not end the process.
  using _alive = keepAlive();
  // The checkout stays locked until the reporters have written their files.
  using afterwards = new DisposableStack();
  try {
    checkOptions(options);
    const cwd = host.cwd ?? attempt(() => Deno.cwd());
    const project = requireProject(options);
    const start = Deno.realPathSync(options.directory ?? ".");
    const [summary, report] = [options.summary, options.report].map((file) => file && resolve(start, file));
    options = { ...options, directory: start, summary, report };
    host.onProject?.(project);
    const loaded = await untilAborted(loadBuild(project, options, host, recorder), options.signal);
    const plan = await untilAborted(planBuild(loaded, options), options.signal);
    await host.onPlan?.(loaded, plan);
    await carryOut({ options, loaded, plan, recorder }, { ...host, cwd }, afterwards);
  } catch (error) {
    recorder.fail(error);
    host.reporter({ type: "build-finished", summary: recorder.summary() });
    throw error;
  }
  const summary = recorder.summary();
  host.reporter({ type: "build-finished", summary });
  return summary;
}

async function carryOut(
  planned: Pick<Build, "options" | "loaded" | "plan" | "recorder">,
  host: Host,
  afterwards: DisposableStack,
): Promise<void> {
  const { options, loaded: { root, context }, plan, recorder } = planned;
  const signal = options.signal ?? new AbortController().signal;
  const runners = plan.runners.filter(({ step }) => plan.steps.includes(step));
  recorder.begin(root, runners.map(({ step, label }) => ({ step, label })));
  const idle = !host.everyStep && nothingToDo(plan, options);
  if (idle) recorder.noteNothingToDo(idle);
  signal.throwIfAborted();
  const say = (message: string): void => recorder.log("warn", message);
  const lock = afterwards.use(
    options.dryRun ? undefined : await CheckoutLock.acquire(root, { env: context.env, signal, say }),
  );
  const history = new History(join(root, STATE_FOLDER, "last"));
  const cleaner = new Cleaner({ ...planned, history, signal, cwd: host.cwd ?? root });
  // Without its record, the next build takes this one for a killed one.
  afterwards.defer(() => attempt(() => cleaner.save()));
  const uncached: Build = { ...planned, history, signal, cleaner, markers: lock ? { [lock.marker]: "1" } : {} };
  const preview = options.dryRun ? await cleaner.preview() : undefined;
  const caching = plan.runners.some(({ cached }) => cached)
    ? await (await import("../cache/caching.ts")).Caching.open(uncached, {
      index: host.index,
      clockLagMs: lock?.clockLagMs,
      uncleaned: preview?.removed,
    })
    : undefined;
  const build = { ...uncached, caching };
  if (preview) return await dryRun(build, preview.trashed, host.onKey);
  let passed = false;
  try {
    await runSteps(build);
    passed = true;
  } finally {
    try {
      try {
        await cleaner.settle({ passed });
        history.save();
      } finally {
        await caching?.close();
      }
    } catch (error) {
      say(`Cannot save what this build learned, so the next may be slower: ${messageOf(error)}`);
    }
  }
}
