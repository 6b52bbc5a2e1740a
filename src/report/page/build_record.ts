import type { Summary } from "../../api/summary.ts";
import type { Logs } from "./logs.ts";

/** All that the page shows. */
export interface BuildRecord {
  summary: Summary;
  /** The name of the project's folder. Absent if the build file did not load. */
  project?: string;
  startedAt: Date;
  logs: Logs;
  /** Why each runner ran. The summary has that too, but for one that failed it has the error instead. */
  misses: ReadonlyMap<string, string>;
  /** Takes control codes and secrets out of a text. */
  clean(text: string): string;
}
