import { join } from "@std/path";
import type { Build } from "../exec/build.ts";
import type { Stash } from "../exec/clean/cleaner.ts";
import type { OutputArea } from "../exec/output_area.ts";
import { FileIndex } from "../files/file_index.ts";
import { isPattern } from "../files/glob_pattern.ts";
import { STATE_FOLDER } from "../files/work_folders.ts";
import type { PlannedRunner } from "../graph/plan.ts";
import type { Instance } from "../load/instances.ts";
import { LateChanges } from "../load/late_changes.ts";
import { messageOf } from "../platform/errors.ts";
import { breathe } from "../platform/timers.ts";
import type { CacheParts } from "./cache_parts.ts";
import { Conditions } from "./conditions.ts";
import { Inputs } from "./inputs.ts";
import { KeyValues } from "./key_values.ts";
import { Lingering } from "./lingering.ts";
import { Aside } from "./output_stash.ts";
import { PortablePaths } from "./portable_paths.ts";
import { type Prediction, Predictor } from "./prediction.ts";
import { Products } from "./products.ts";
import type { SharedCache } from "./remote/remote_cache.ts";
import { Store } from "./store.ts";
import { Streak } from "./streak.ts";
import { Turn } from "./turn.ts";

/** A store that has outgrown its bound is pruned to this share of it, so that the next build need not prune again. */
const PRUNE_TO = 0.8;

/** How long a streak of hits may go without hearing a signal. `Session.call` listens again before it calls. */
const DEAF_MS = 500;

/** A checkout's file index, as its last build left it. */
export function loadIndex(root: string, env: Readonly<Record<string, string>>): FileIndex {
  const index = new FileIndex(root, { portable: env.BOZO_PORTABLE_STAT === "1" });
  index.load(join(root, STATE_FOLDER, "index"));
  return index;
}

/** The cache, as one build sees it. */
export class Caching {
  readonly #parts: CacheParts;
  readonly #predictor?: Predictor;

  private constructor(parts: CacheParts, uncleaned?: readonly string[]) {
    this.#parts = parts;
    this.#predictor = uncleaned && new Predictor(parts, uncleaned);
  }

  static async open(
    build: Build,
    given: { index?: FileIndex; clockLagMs?: number; uncleaned?: readonly string[] },
  ): Promise<Caching> {
    const { root, context, definition } = build.loaded;
    const store = Store.open(root, context.env, definition.cache);
    const index = given.index ?? loadIndex(root, context.env);
    index.clockLagMs = given.clockLagMs ?? 0;
    const { uncleaned } = given;
    const paths = new PortablePaths(root);
    const products = new Products(root, index, build.plan);
    const aside = new Aside(join(root, STATE_FOLDER, "aside"), index);
    const lingering = new Lingering(build.plan.claims, aside);
    index.beforeLink = () => lingering.moveAll();
    const conditions = new Conditions(build.loaded, { index, paths, lingering });
    const firstEnv = { ...context.env };
    let warned = false;
    return new Caching({
      build,
      firstEnv,
      index,
      store,
      streak: new Streak(store, build.plan.runners.flatMap(({ label }) => build.history.of(label)?.key ?? [])),
      shared: await openShared(build, store),
      aside,
      lingering,
      lateChanges: new LateChanges(build.plan.runners.filter(({ cached }) => cached).map(({ instance }) => instance)),
      products,
      conditions,
      paths,
      inputs: new Inputs(build, { index, products, lingering, storeFolder: store.folder, uncleaned }),
      values: new KeyValues(build, { conditions, paths, firstEnv, lingering }),
      warnOfStore(error: unknown): void {
        if (warned || build.signal.aborted) return;
        warned = true;
        const remedy = "The build goes on without it. Make room there, or set BOZO_CACHE_DIR.";
        build.recorder.log("warn", `Cannot use the cache in "${store.folder}": ${messageOf(error)}. ${remedy}`);
      },
    }, uncleaned);
  }

  /** Takes from clean the outputs that a hit may want back. */
  get stash(): Stash {
    const { build: { plan: { claims, clean } }, aside, lingering } = this.#parts;
    return {
      accepts: ({ output }) => claims.all[output!].owner.cached,
      take({ path, output, children }): void {
        const { owner, pattern } = claims.all[output!];
        // A file may be one that bozo itself reads, as VERSION is.
        const mayLinger = children && path === pattern && !isPattern(pattern) && !clean.removed.at(path) &&
          !clean.stores.at(path);
        if (mayLinger) lingering.add(path, owner);
        else aside.take(owner.label, path);
      },
    };
  }

  get lingering(): Lingering {
    return this.#parts.lingering;
  }

  /** Asks the cache about a runner, and serves it on a hit. */
  async begin(runner: PlannedRunner, area: OutputArea, signal: AbortSignal): Promise<Turn> {
    const { build } = this.#parts;
    const turn = new Turn(
      signal === build.signal ? this.#parts : { ...this.#parts, build: { ...build, signal } },
      runner,
      area,
    );
    await turn.begin();
    await breathe(DEAF_MS);
    return turn;
  }

  /** What a build would do with a runner. Only in a dry run. */
  predict(runner: PlannedRunner): Promise<Prediction> {
    return this.#predictor!.predict(runner);
  }

  /** Code of a runner or hook is about to be called, which may look at anything, change anything and take any time. */
  beforeCall(called: Instance): void {
    this.#parts.lingering.moveAll();
    this.#parts.streak.end();
    this.#parts.lateChanges.beforeCall(called);
  }

  afterCall(called: Instance): void {
    this.#parts.lateChanges.afterCall(called);
    this.#parts.values.distrust();
  }

  /** Something has run that may have written anything. */
  noteChanges(): void {
    this.#parts.index.distrust();
    this.#parts.conditions.distrust();
    this.#parts.products.distrust();
  }

  /** A runner has run. */
  noteRun(runner: PlannedRunner, area: OutputArea): void {
    const { index, conditions, products, streak } = this.#parts;
    streak.end();
    index.distrust();
    conditions.distrust();
    if (!runner.cached || (!runner.declarations.outputs && runner.step !== "test")) products.distrust();
    void products.add(runner, area);
  }

  /** Finishes uploads, drops what was set aside for runners that have had their turn, and keeps the store in bounds. */
  async close(): Promise<void> {
    const { build: { plan, recorder, loaded }, index, store, streak, shared, aside, lingering } = this.#parts;
    const done = (label: string): boolean => ["ran", "cached"].includes(recorder.resultOf(label)?.status);
    streak.end();
    try {
      lingering.moveAll();
      // Whoever asks for clean alone wants the space.
      const waiting = plan.steps.length === 1 ? [] : plan.runners.filter(({ cached, label }) => cached && !done(label));
      aside.keepOnly(waiting.map(({ label }) => label));
      index.save(join(loaded.root, STATE_FOLDER, "index"));
    } finally {
      await shared?.finish();
    }
    if (!store.grew || store.recordedBytes() <= store.maxBytes) return;
    await (await import("./prune.ts")).prune(store, store.maxBytes * PRUNE_TO);
  }
}

async function openShared({ loaded, recorder, signal }: Build, store: Store): Promise<SharedCache | undefined> {
  const { root, definition: { cache: { remote } }, context: { env, globalParams, secrets } } = loaded;
  const url = env.BOZO_REMOTE_CACHE?.trim() || remote?.url;
  if (!url) return undefined;
  const [token, key] = [env.BOZO_REMOTE_CACHE_TOKEN || remote?.token, env.BOZO_REMOTE_CACHE_KEY || remote?.key];
  for (const secret of [token, key, URL.parse(url)?.password]) if (secret) secrets.add(secret);
  const { openSharedCache } = await import("./remote/open_remote_cache.ts");
  return await openSharedCache({
    url,
    token: token || undefined,
    key: key || undefined,
    write: env.BOZO_REMOTE_CACHE_WRITE
      ? env.BOZO_REMOTE_CACHE_WRITE.trim() === "1"
      : remote?.write ?? globalParams.buildServer,
    timeout: env.BOZO_REMOTE_CACHE_TIMEOUT,
    root,
    store,
    signal,
    warn: (message) => recorder.log("warn", message),
    onProgress: (what, done, total) =>
      recorder.emit({ type: "progress", progress: { what, done, total, unit: "bytes" } }),
  });
}
