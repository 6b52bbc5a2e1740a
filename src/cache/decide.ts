import type { Reason } from "../api/reason.ts";
import { isPattern } from "../files/glob_pattern.ts";
import { ConfigurationError, ExecutionError, messageOf } from "../platform/errors.ts";
import { ancestorsOf, isWithin, lstatOf, parentOf } from "../platform/file_system.ts";
import type { CacheState } from "./cache_state.ts";
import { whyUnfitForCi } from "./ci_rule.ts";
import { checkPaths, DamagedEntryError, type Entry, outermostOf, type OutputFile } from "./entry.ts";
import { InstallMarker } from "./install_marker.ts";
import { CANDIDATES, slotOf } from "./key.ts";
import type { View } from "./observed/view.ts";
import { isSameContent } from "./outputs.ts";
import { type CacheQuery, queryFor, type QueryOptions } from "./query.ts";
import { type CacheTask, UnkeyableError } from "./work.ts";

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

/** The runner's own fault, which fails the build. Trouble with the cache never does. */
export function isRunnersFault(error: unknown): boolean {
  return error instanceof ConfigurationError || error instanceof ExecutionError;
}

function miss(reason: Reason, more: Partial<Miss> = {}): Miss {
  return { why: () => reason, warnings: [], ...more };
}

/** Whether a stored result serves a task. It changes nothing in the project, so it serves dry runs too. */
export async function decide(task: CacheTask, cache: CacheState, options: DecideOptions): Promise<Decision> {
  const blocker = await cache.upstream.blockerOf(task);
  if (blocker) return miss(blocker);
  let query: CacheQuery;
  try {
    query = await queryFor(task, cache, options);
  } catch (error) {
    options.signal.throwIfAborted();
    if (isRunnersFault(error)) throw error;
    if (error instanceof UnkeyableError) return miss(error.reason);
    const warnings = [`It runs uncached, as its inputs cannot all be read: ${messageOf(error)}`];
    return miss({ kind: "unreadable-input", message: messageOf(error) }, { warnings });
  }
  const warnings = query.inputs.unmatched.map((pattern) => `The input "${pattern}" matches nothing`);
  try {
    const decision = await (task.installs ? askMarker : task.observed ? askReadSets : askStores)(query, cache, options);
    const verifies = decision.hit && cache.options.verify && !task.installs;
    if (verifies) return miss({ kind: "verifying" }, { expected: decision.hit, query: decision.query, warnings });
    return { ...decision, query: decision.query ?? query, warnings };
  } catch (error) {
    options.signal.throwIfAborted();
    if (error instanceof DamagedEntryError) warnings.push(`The stored result is damaged: ${error.message}`);
    else cache.warnOfStore(error);
    return miss({ kind: "unusable-result", message: messageOf(error) }, { query, warnings });
  }
}

/** Why a result is not for this build as things are now, if it is not. */
export async function whyStale(entry: Entry, { reads, context }: CacheState): Promise<Reason | undefined> {
  const unfit = whyUnfitForCi(entry, context.env);
  const change = unfit ? undefined : await reads.changeIn(entry);
  return change ? { kind: "changed", changes: [change] } : unfit;
}

async function askMarker(query: CacheQuery, cache: CacheState, { uncleaned }: DecideOptions): Promise<Decision> {
  if (cache.options.force) return miss({ kind: "forced" });
  const found = new InstallMarker(cache.root, query.task.label).read(query.key, (path) => isWithin(uncleaned, path));
  if (!found) return unexplained(query, cache);
  const reason = found.problem ?? await whyStale(found.entry, cache) ?? whyUnrestorable(found.entry, query, cache);
  return reason ? miss(reason) : { hit: found.entry, query, source: "local", warnings: [] };
}

/** Tries each set of things that an observed task has read: first those that are here, then the remote cache's. */
async function askReadSets(query: CacheQuery, cache: CacheState, options: DecideOptions): Promise<Decision> {
  const { task, key: taskKey } = query, observed = cache.observed!, { readSets } = observed;
  const unobservable = cache.options.force ? undefined : readSets.whyUnobservable(taskKey);
  if (unobservable) return miss({ kind: "unobservable", what: unobservable }, { unobservable });
  const view = observed.viewOf(task, options), remoteSlots = new Map<string, number>();
  let reason: Reason | undefined = cache.options.force ? { kind: "forced" } : undefined;
  for (
    const remote of cache.remote && options.remote !== "skip" ? ["skip", options.remote] as const : ["skip"] as const
  ) {
    if (remote !== "skip") await readSets.fetch(taskKey);
    for await (const set of readSets.of(taskKey)) {
      const resolved = { taskKey, set, digests: await view.digestsOf(set.reads) }, key = await observed.keyOf(resolved);
      const found = await search({ ...query, key, shardKey: undefined, resolved }, cache, { ...options, remote, view });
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

async function askStores(query: CacheQuery, cache: CacheState, options: DecideOptions): Promise<Decision> {
  const found = await search(query, cache, options);
  if ("hit" in found) return found;
  const remoteSlots = new Map([[query.key, found.remoteSlot]]);
  return { ...found.reason ? miss(found.reason) : unexplained(query, cache), remoteSlots };
}

/** Looks through the candidates of one key. `view` is given for an observed task, whose results have learned outputs. */
async function search(
  query: CacheQuery,
  cache: CacheState,
  { view, ...options }: DecideOptions & { view?: View },
): Promise<Hit | { reason?: Reason; remoteSlot: number }> {
  const { store, history, options: { force } } = cache;
  const keys = query.shardKey && !force ? [query.key, query.shardKey] : [query.key];
  const last = history.of(query.task.label)?.entry;
  const learnedIn = ({ files }: Entry): OutputFile[] => view ? files.filter(({ path }) => !query.area.has(path)) : [];
  const queryOf = (entry: Entry): CacheQuery => ({
    ...query,
    area: query.area.with(learnedIn(entry).map(({ path }) => path)),
  });
  const whyUnfit = async (entry: Entry): Promise<Reason | undefined> =>
    whyUnrestorable(entry, view ? queryOf(entry) : query, cache) ??
      (view && await whyUnlearnable(learnedIn(entry), view, cache));
  let reason: Reason | undefined = force ? { kind: "forced" } : undefined;
  for (const key of force ? [] : keys) {
    for (let slot = 0; slot < CANDIDATES; slot++) {
      const entry = store.read(slotOf(key, slot));
      if (!entry) continue;
      const why = await whyStale(entry, cache) ?? await whyUnfit(entry);
      if (!why) return { hit: entry, query: queryOf(entry), source: "local", warnings: [] };
      if (!reason || entry.key === last) reason = why;
    }
  }
  // Where every slot is taken, any one has to go.
  let remoteSlot = Math.floor(Math.random() * CANDIDATES);
  for (const key of cache.remote && options.remote !== "skip" ? keys : []) {
    // Slots are filled in order, so the first one that is free, or that has this build's result, ends the search.
    for (let slot = 0; slot < CANDIDATES; slot++) {
      let found: Entry | undefined, stale: Reason | undefined;
      const fetched = await cache.remote!.fetch(slotOf(key, slot), async (entry) => {
        const why = (stale = await whyStale(entry, cache)) ?? await whyUnfit(entry);
        if (why) reason ??= why;
        else if (!force) found = entry;
        return found !== undefined && options.remote === "fetch";
      });
      if (found && (fetched || options.remote === "peek")) {
        return { hit: found, query: queryOf(found), source: "remote", warnings: [] };
      }
      if (stale) continue;
      if (key === query.key) remoteSlot = slot;
      break;
    }
  }
  return { reason, remoteSlot };
}

function unexplained({ task, parts }: CacheQuery, { history }: CacheState): Miss {
  return { why: () => history.explainMiss(task.label, parts), warnings: [] };
}

/** Throws for an entry that would write outside the task's outputs. */
function whyUnrestorable(entry: Entry, { area, existing }: CacheQuery, { index }: CacheState): Reason | undefined {
  // Learned outputs can lie anywhere, but not behind a link or file of the same entry.
  const outermost = new Set(area.learned.size > 0 ? outermostOf(entry) : []);
  checkPaths(entry, (path) => area.globs.matches(path) || outermost.has(path));
  // Only a wildcard can lead behind a link.
  const folders = area.globs.patterns.some(isPattern) ? new Set(outermostOf(entry).map(parentOf)) : [];
  const link = [...folders].flatMap((folder) => ancestorsOf(`${folder}/`)).find((folder) =>
    lstatOf(index.absolute(folder))?.isSymlink
  );
  if (link) throw new DamagedEntryError(`its entry names a path in ${JSON.stringify(link)}, which lies behind a link`);
  // A restore must never be what changes or removes a file that clean left.
  const stored = new Map(existing.length > 0 ? entry.files.map((file) => [file.path, file]) : []);
  const changed = existing.find((file) => !isSameContent(file, stored.get(file.path)));
  return changed && { kind: "rewrites", path: changed.path };
}

/** A learned output only ever fills a free place. */
async function whyUnlearnable(files: OutputFile[], view: View, cache: CacheState): Promise<Reason | undefined> {
  const [guarded] = await cache.protectedAmong(files.map(({ path }) => path));
  const path = guarded ?? await view.firstBlocked(files);
  return path === undefined ? undefined : { kind: "rewrites", path };
}
