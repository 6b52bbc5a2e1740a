import type { RunnerSummary } from "../api/summary.ts";
import type { OutputArea } from "../exec/output_area.ts";
import type { PlannedRunner } from "../graph/plan.ts";
import { NotDataError } from "../load/canonical.ts";
import { runsUsersCode } from "../load/instances.ts";
import { ConfigurationError, ExecutionError, messageOf } from "../platform/errors.ts";
import type { CacheParts } from "./cache_parts.ts";
import { changedInput, changedManifest, repositoryIn, secretIn, watchForStrays } from "./doubts.ts";
import { DamagedEntryError, type Entry } from "./entry.ts";
import type { LastRun } from "./history.ts";
import { keptStoreOf, lookUp, type Question } from "./lookup.ts";
import { Observation } from "./observation.ts";
import { readOutputs } from "./outputs.ts";
import { keyFor, whyEffectsUnknown } from "./runner_key.ts";
import { entryFor, type FinishedRun, save, verify } from "./save.ts";
import { serve, testsOf } from "./serve.ts";
import { keyedVariables } from "./variables.ts";

/** A cached runner's turn in a build: first the question to the cache, then, after a miss, the storing of its result. */
export class Turn {
  /** Set if the cache served the runner. */
  hit?: Pick<RunnerSummary, "reason" | "savedMs" | "tests">;
  /** Why it must run otherwise. */
  reason = "";
  readonly #cache: CacheParts;
  readonly #runner: PlannedRunner;
  readonly #area: OutputArea;
  #question?: Question;
  /** The stored result that `--verify` compares with. */
  #expected?: Entry;
  /** For a runner that names no outputs: says what it wrote all the same. */
  #strays?: () => string | undefined;
  #variables?: LastRun["variables"];

  constructor(cache: CacheParts, runner: PlannedRunner, area: OutputArea) {
    this.#cache = cache;
    this.#runner = runner;
    this.#area = area;
  }

  get key(): string | undefined {
    return this.#question?.key;
  }

  async begin(): Promise<void> {
    const { options, loaded: { root } } = this.#cache.build;
    const { step, declarations } = this.#runner;
    const start = performance.now();
    const question = this.#question = await this.#ask();
    const kept = keptStoreOf(this.#runner, root);
    const found = question && await lookUp(question, this.#cache);
    if (found?.reason !== undefined) this.reason = found.reason;
    else if (found && options.verify && !kept) [this.#expected, this.reason] = [found.entry, "--verify was given"];
    else if (found && await this.#serve(found.entry, question)) {
      const savedMs = Math.max(0, Math.round(found.entry.durationMs - (performance.now() - start)));
      this.hit = {
        reason: found.fetched ? "the shared cache had it" : "nothing changed",
        savedMs,
        tests: testsOf(found.entry),
      };
      if (!found.fetched && !kept) this.#cache.shared?.offer(found.entry, { ifMissing: true });
      return await this.#remember({ durationMs: found.entry.durationMs });
    }
    this.#cache.streak.end();
    this.#cache.lingering.moveAll();
    kept?.forget();
    // Until a resolver's result is known to be good, nothing later can match.
    if (kept) this.#cache.products.receipts.set(this.#runner, crypto.randomUUID());
    // What others changed before it is not its doing.
    this.#newlyChanged();
    if (!declarations.outputs && !kept && step !== "test") this.#strays = watchForStrays(this.#cache, this.#runner);
  }

  /** Starts the observation of an attempt. */
  observe(): Observation {
    return new Observation(this.#runner, this.#cache.build.loaded.context.env);
  }

  /** Stores the result of a run, unless something makes it doubtful. */
  async finish(run: FinishedRun): Promise<void> {
    const { recorder, signal } = this.#cache.build;
    const verifying = this.#expected !== undefined;
    const notStored = this.#question && await this.#store(run, this.#question).catch((error: unknown) => {
      signal.throwIfAborted();
      if (verifying || isRunnersFault(error)) throw error;
      return messageOf(error);
    });
    if (notStored) {
      const remedy = notStored.endsWith("while it ran") ? ". If the runner writes there, name that in outputs()." : "";
      recorder.log("warn", `The result was not stored: ${notStored}${remedy}`, this.#runner.label);
    }
    await this.#remember({ durationMs: run.durationMs, notStored });
  }

  async #ask(): Promise<Question | undefined> {
    const cache = this.#cache, runner = this.#runner, area = this.#area;
    const { recorder, signal, loaded: { context: { env, secrets } } } = cache.build;
    const late = cache.lateChanges.endFor(runner.instance);
    this.reason = late
      ? `its "${late.member}" ${
        late.how === "called" ? "was called" : "changed"
      } after the build began, so it is not cached`
      : whyEffectsUnknown(runner, cache) ?? "";
    if (this.reason) return undefined;
    try {
      const found = cache.lingering.holdsAllOf(runner) ? [] : await readOutputs(cache.index, area.globs, signal);
      const existing = found.filter(({ path }) => !area.folders.has(path));
      const key = await keyFor(runner, cache, { env, existing, signal });
      key.inputs.unmatched.forEach((pattern) =>
        recorder.log("warn", `The input "${pattern}" matches nothing`, runner.label)
      );
      const set = keyedVariables(env, runner.declarations)
        .filter(([name, value]) => cache.firstEnv[name] !== value && !secrets.isIn(value));
      this.#variables = set.length > 0 ? Object.fromEntries(set) : undefined;
      return Object.assign(key, { runner, area, existing });
    } catch (error) {
      signal.throwIfAborted();
      if (isRunnersFault(error)) throw error;
      if (error instanceof NotDataError) return void (this.reason = `${error.message}, so it is not cached`);
      this.reason = `its inputs cannot all be read: ${messageOf(error)}`;
      recorder.log("warn", `It runs uncached, as ${this.reason}`, runner.label);
      return undefined;
    }
  }

  async #serve(entry: Entry, question: Question): Promise<boolean> {
    const { streak, products, build: { recorder, cleaner, signal, loaded } } = this.#cache;
    try {
      await serve(entry, question, this.#cache);
    } catch (error) {
      signal.throwIfAborted();
      await cleaner.discard(this.#area.newSince(question.existing.map(({ path }) => path)));
      this.#area.prepare();
      const problem = error instanceof DamagedEntryError ? "is damaged" : "cannot be restored";
      recorder.log("warn", `The stored result ${problem}: ${messageOf(error)}`, this.#runner.label);
      this.reason = `its stored result ${problem}`;
      return false;
    }
    if (keptStoreOf(this.#runner, loaded.root)) products.receipts.set(this.#runner, receiptOf(entry));
    else streak.markUsed(entry.key);
    await products.add(this.#runner, this.#area, entry.files);
    return true;
  }

  /** Returns why the result was not stored, if it was not. */
  async #store(run: FinishedRun, question: Question): Promise<string | undefined> {
    const [cache, runner] = [this.#cache, this.#runner];
    const { signal, loaded: { root, context } } = cache.build;
    const kept = keptStoreOf(runner, root);
    if (kept) {
      // A resolver may write its own lock file.
      const edited = await changedManifest(question, cache);
      if (edited) return edited;
      question = this.#question = {
        ...question,
        ...await keyFor(runner, cache, { ...question, env: context.env, signal }),
      };
    }
    const files = await readOutputs(cache.index, this.#area.globs, signal);
    await cache.products.add(runner, this.#area, files);
    const entry = await entryFor(run, files, question, cache);
    if (this.#expected) return void verify(this.#expected, entry, question, root);
    const opaque = runsUsersCode(runner.instance) && cache.build.loaded.modules.opaque;
    if (opaque) return `the content of the module "${opaque}" is unknown`;
    const [changed] = this.#newlyChanged();
    if (changed) return `it changed the runner "${changed}", which a hit would not do`;
    const reason = this.#strays?.() ?? repositoryIn(entry, question, root) ??
      (kept ? undefined : await changedInput(question, cache)) ?? await secretIn(entry, run, question, cache);
    if (reason) return reason;
    if (kept) {
      kept.write(entry, runner.declarations.keeps);
      cache.products.receipts.set(runner, receiptOf(entry));
    }
    if (kept && files.length === 0) return undefined;
    await save(entry, run, cache).then(() => kept || cache.shared?.offer(entry), cache.warnOfStore);
    return undefined;
  }

  #newlyChanged(): string[] {
    return runsUsersCode(this.#runner.instance) ? this.#cache.lateChanges.newlyChanged() : [];
  }

  async #remember({ durationMs, notStored }: LastRun): Promise<void> {
    const run = { key: this.key, durationMs, notStored, variables: this.#variables };
    try {
      await this.#cache.build.history.record(this.#runner.label, run, this.#question?.parts);
    } catch {
      // It only explains later misses, and a full disk has been reported by then.
    }
  }
}

/** What later keys know of a resolver's store. Flags are left out, so that build servers and laptops share results. */
export function receiptOf({ key, conditions }: Entry): string {
  return key + JSON.stringify(Object.entries(conditions).filter(([name]) => name.startsWith("program ")));
}

function isRunnersFault(error: unknown): boolean {
  return error instanceof ConfigurationError || error instanceof ExecutionError;
}
