import type { Reason } from "../../api/reason.ts";
import type { CacheState } from "../cache_state.ts";
import { findCandidate } from "../candidates.ts";
import { type DecideOptions, type Decision, miss } from "../decision.ts";
import type { CacheQuery } from "../query.ts";

/** Tries each set of things that an observed task has read: first those that are here, then the remote cache's. */
export async function askReadSets(query: CacheQuery, cache: CacheState, options: DecideOptions): Promise<Decision> {
  const { task, key: taskKey } = query, observed = cache.observed!, { readSets } = observed;
  const unobservable = cache.options.force ? undefined : readSets.whyUnobservable(taskKey);
  if (unobservable) return miss({ kind: "unobservable", what: unobservable }, { unobservable });
  const view = observed.viewOf(task, options), remoteSlots = new Map<string, number>();
  let reason: Reason | undefined = cache.options.force ? { kind: "forced" } : undefined;
  const local = "skip" as const;
  for (const remote of new Set([local, cache.remote ? options.remote : local])) {
    if (remote !== local) await readSets.fetch(taskKey);
    for await (const set of readSets.of(taskKey)) {
      const resolved = { taskKey, set, digests: await view.digestsOf(set.reads) }, key = await observed.keyOf(resolved);
      const found = await findCandidate({ ...query, key, shardKey: undefined, resolved }, cache, {
        ...options,
        remote,
        view,
      });
      if ("hit" in found) return found;
      reason ??= found.reason;
      remoteSlots.set(key, found.remoteSlot);
    }
  }
  const why = async (): Promise<Reason> => {
    const known = await cache.history.explainMiss(task.label, query.parts);
    const changes = known.kind === "not-stored" ? [] : await observed.changesFor(task, view).catch(() => []);
    if (known.kind === "changed") changes.unshift(...known.changes);
    return changes.length > 0 ? { kind: "changed", changes } : known;
  };
  return { ...reason ? miss(reason) : { why, warnings: [] }, remoteSlots };
}
