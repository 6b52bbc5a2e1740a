import type { Reason } from "../api/reason.ts";
import type { Entry } from "./entry.ts";
import type { CacheQuery, QueryOptions } from "./query.ts";

export interface Hit {
  hit: Entry;
  query: CacheQuery;
  source: "local" | "remote";
  warnings: string[];
}

/** Without a `query`, the task runs uncached. */
export interface Miss {
  hit?: undefined;
  /** Saying what has changed takes time, which only whoever shows it spends. */
  why(): Reason | Promise<Reason>;
  query?: CacheQuery;
  /** The stored result that `--verify` compares with. */
  expected?: Entry;
  /** By each key for which the remote cache was asked: the slot that a new result should take there. */
  remoteSlots?: Map<string, number>;
  /** What an observed task did last time that tracing would break. */
  unobservable?: string;
  warnings: string[];
}

export type Decision = Hit | Miss;

export interface DecideOptions extends QueryOptions {
  /** Whether to bring a result from the remote cache, only to look at it, or not to ask. */
  remote: "fetch" | "peek" | "skip";
}

export function miss(reason: Reason, more: Partial<Miss> = {}): Miss {
  return { why: () => reason, warnings: [], ...more };
}
