import { OutputArea } from "../exec/output_area.ts";
import { whyNotCached } from "../exec/run_runner.ts";
import { type PlannedRunner, usedBy } from "../graph/plan.ts";
import { messageOf } from "../platform/errors.ts";
import { ancestorsOf } from "../platform/file_system.ts";
import { abridge } from "../platform/units.ts";
import type { CacheParts } from "./cache_parts.ts";
import type { KeyParts } from "./key.ts";
import { isShared, keptStoreOf, lookUp } from "./lookup.ts";
import { readOutputs } from "./outputs.ts";
import { keyFor, whyEffectsUnknown } from "./runner_key.ts";
import { receiptOf } from "./turn.ts";

/** What a build would do with a runner. */
export interface Prediction {
  cached: boolean;
  reason: string;
  key?: string;
  parts?: KeyParts;
}

/** Predicts hits and misses, in the plan's order, without running or writing anything. */
export class Predictor {
  readonly #cache: CacheParts;
  /** What clean would have removed. */
  readonly #uncleaned: ReadonlySet<string>;
  /** The runners whose outputs cannot be known without running or fetching them, with the words for that. */
  readonly #unknown = new Map<PlannedRunner, string>();

  constructor(cache: CacheParts, uncleaned: readonly string[]) {
    this.#cache = cache;
    this.#uncleaned = new Set(uncleaned);
  }

  async predict(runner: PlannedRunner): Promise<Prediction> {
    const { plan, loaded } = this.#cache.build;
    if (runner.outputs.some(({ kind }) => kind !== "report") || (runner.cached && keptStoreOf(runner, loaded.root))) {
      this.#unknown.set(runner, "would run");
    }
    if (!runner.cached) return { cached: false, reason: whyNotCached(runner) };
    const uncached = whyEffectsUnknown(runner, this.#cache);
    if (uncached) return { cached: false, reason: uncached };
    const awaited = usedBy(runner, plan).find((used) => this.#unknown.has(used));
    if (awaited) {
      return {
        cached: false,
        reason: `"${awaited.label}" ${this.#unknown.get(awaited)} first, and its result decides`,
      };
    }
    try {
      return await this.#ask(runner);
    } catch (error) {
      this.#cache.build.signal.throwIfAborted();
      return { cached: false, reason: `its key cannot be worked out yet: ${messageOf(error)}` };
    }
  }

  async #ask(runner: PlannedRunner): Promise<Prediction> {
    const cache = this.#cache;
    const { history, signal, options, loaded: { root, context } } = cache.build;
    const area = new OutputArea(root, runner, cache.build.plan.clean.stores);
    const isKept = (path: string): boolean => ![path, ...ancestorsOf(path)].some((above) => this.#uncleaned.has(above));
    const existing = runner.outputs.some(({ pattern }) => isKept(pattern))
      ? (await readOutputs(cache.index, area.globs)).filter(({ path }) => isKept(path) && !area.folders.has(path))
      : [];
    const assumed = Object.entries(history.of(runner.label)?.variables ?? {})
      .filter(([name]) => context.env[name] === cache.firstEnv[name]);
    const key = await keyFor(runner, cache, {
      env: { ...context.env, ...Object.fromEntries(assumed) },
      existing,
      signal,
    });
    const known = { key: key.key, parts: key.parts };
    const { entry, reason } = await lookUp({ ...key, runner, area, existing }, cache);
    const kept = keptStoreOf(runner, root);
    if (!entry) {
      if (options.force || kept || !await isShared(key.key, cache)) return { ...known, cached: false, reason };
      if (this.#unknown.has(runner)) this.#unknown.set(runner, "would be fetched");
      return { ...known, cached: true, reason: "the shared cache has it" };
    }
    this.#unknown.delete(runner);
    if (kept) cache.products.receipts.set(runner, receiptOf(entry));
    await cache.products.add(runner, area, entry.files);
    for (const [name, value] of Object.entries(entry.env)) {
      if (value !== null) context.env[name] = cache.paths.restore(value);
    }
    if (options.verify && !kept) return { ...known, cached: false, reason: "--verify was given" };
    const proviso = assumed.length > 0 ? `, if ${abridge(assumed.map(([name]) => name))} will be set as last time` : "";
    return { ...known, cached: true, reason: `nothing changed${proviso}` };
  }
}
