import type { Entry } from "../entry.ts";
import type { Store } from "../store.ts";
import type { LatencyBudget } from "./latency_budget.ts";

/** A cache that several machines share. It never throws and never fails a build: trouble costs one warning. */
export interface RemoteCache {
  /** Whether this build may write, and nothing has stopped it. */
  readonly writes: boolean;
  /**
   * Brings the result for a key into the local store, if it has one. `accept` sees the entry before anything is
   * written. It throws a `DamagedEntryError` to refuse it, or returns `false` if the result is sound but does not serve.
   */
  fetch(key: string, accept: Accept): Promise<boolean>;
  /** Starts sending a result that the local store holds, if this build may write. */
  offer(entry: Entry, options?: { ifMissing?: boolean }): void;
  /** Waits for what is being sent. */
  finish(): Promise<void>;
}

export type Accept = (entry: Entry) => boolean | void | Promise<boolean | void>;

export interface RemoteCacheOptions {
  url: string;
  token?: string;
  key?: string;
  write: boolean;
  /** The seconds that a slow cache may cost the build, as the user wrote them. */
  timeout?: string | number;
  /** The folder from which a relative path starts. */
  root: string;
  store: Store;
  signal: AbortSignal;
  warn(message: string): void;
  onProgress(what: string, doneBytes: number, totalBytes?: number): void;
}

/** What a download or an upload works with. */
export type Transfer = RemoteCacheOptions & { budget: LatencyBudget };
