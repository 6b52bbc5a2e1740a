import type { BuildOptions } from "../api/options.ts";
import type { Caching } from "../cache/caching.ts";
import type { History } from "../cache/history.ts";
import type { Plan } from "../graph/plan.ts";
import type { LoadedBuild } from "../load/load.ts";
import type { Cleaner } from "./clean/cleaner.ts";
import type { Recorder } from "./recorder.ts";

/** One build in progress. */
export interface Build {
  readonly options: BuildOptions;
  readonly loaded: LoadedBuild;
  readonly plan: Plan;
  readonly recorder: Recorder;
  readonly history: History;
  /** Ends the work at hand. */
  readonly signal: AbortSignal;
  /** Variables that every command gets, besides `env`. */
  readonly markers: Readonly<Record<string, string>>;
  readonly cleaner: Cleaner;
  /** Absent if no runner is cached. */
  readonly caching?: Caching;
}
