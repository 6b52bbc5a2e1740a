import { type BuildOptions as EngineOptions, environmentOf } from "../../api/options.ts";
import type { Summary } from "../../api/summary.ts";
import { runBuild } from "../../exec/run_build.ts";
import { createReporter, type ReportOptions } from "../../report/reporters.ts";
import { wiring } from "./wiring.ts";

/** What {@link build} takes: the command line's flags, and a few things that only a program can give. */
export interface BuildOptions extends EngineOptions, ReportOptions {}

/**
 * Runs every step up to `options.step`. Resolves to the summary, or rejects with the build's error. It never exits the
 * process, changes its folder or environment, or installs signal handlers.
 */
export async function build(options: BuildOptions): Promise<Summary> {
  const reporter = await createReporter(options, environmentOf(options), { live: false });
  return await runBuild(options, { ...wiring({ getBuild: () => build }), reporter });
}
