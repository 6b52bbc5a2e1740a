import { dirname, resolve } from "@std/path";
import { foldersAbove, type OutputArea } from "../exec/output_area.ts";
import type { FileIndex } from "../files/file_index.ts";
import { Globs } from "../files/globs.ts";
import { sha256 } from "../files/hash.ts";
import type { Plan, PlannedRunner } from "../graph/plan.ts";
import { relativeTo } from "../platform/file_system.ts";
import type { OutputFile } from "./entry.ts";
import { readOutputs, targetOf } from "./outputs.ts";
import { Snapshot } from "./snapshot.ts";

/** What a finished runner left, as later runners' keys see it. */
export interface Product {
  /** Its outputs, less its reports. */
  files: OutputFile[];
  snapshot: Snapshot;
  /** What lies behind those of its links that lead out of it. */
  linked?: Snapshot;
  digest: string;
  hasLinks: boolean;
}

/** A runner's outputs less its reports. */
export function withoutReports(root: string, runner: PlannedRunner, files: OutputFile[]): OutputFile[] {
  const reports = runner.outputs.filter(({ kind }) => kind === "report").map(({ pattern }) => pattern);
  if (reports.length === 0) return files;
  const globs = new Globs(root, reports);
  return files.filter(({ path }) => !globs.matches(path));
}

/** The products of the runners that have finished. Each is read from disk when first needed, unless it is known. */
export class Products {
  /** For a resolver with a store of its own, its key stands in for that store. */
  readonly receipts: Map<PlannedRunner, string> = new Map();
  readonly #root: string;
  readonly #index: FileIndex;
  readonly #areas = new Map<PlannedRunner, OutputArea>();
  readonly #known = new Map<PlannedRunner, Product>();
  readonly #plan: Plan;
  /** At each position n, a hash of the products of the plan's first n runners. */
  #chain = [""];
  /** The files that each runner had when they were first read. */
  readonly #first = new Map<PlannedRunner, OutputFile[]>();

  constructor(root: string, index: FileIndex, plan: Plan) {
    this.#plan = plan;
    this.#root = root;
    this.#index = index;
  }

  /** Notes that a runner has finished, and what it left if that is known. */
  async add(runner: PlannedRunner, area: OutputArea, files?: OutputFile[]): Promise<void> {
    if (runner.outputs.every(({ kind }) => kind === "report")) return;
    this.#areas.set(runner, area);
    if (files) await this.#remember(runner, files);
  }

  /** Whether a runner has finished and has outputs that count. */
  has(runner: PlannedRunner): boolean {
    return this.#areas.has(runner);
  }

  /** Has products read again, as something with unknown effects has run. */
  distrust(runners?: readonly PlannedRunner[]): void {
    if (runners?.length !== 0) this.#chain = [""];
    if (!runners) this.#known.clear();
    else for (const runner of runners) this.#known.delete(runner);
  }

  /** The products of those of the runners that have one. */
  async of(runners: readonly PlannedRunner[]): Promise<Map<PlannedRunner, Product>> {
    const products = new Map<PlannedRunner, Product>();
    for (const runner of runners) {
      const area = this.#areas.get(runner);
      if (!area) continue;
      products.set(
        runner,
        this.#known.get(runner) ?? await this.#remember(runner, await readOutputs(this.#index, area.globs)),
      );
    }
    return products;
  }

  /** A hash of the products of the plan's first runners, which costs no more for the last of 500 than for the first. */
  async digestOfFirst(count: number): Promise<string> {
    const chain = this.#chain;
    for (let n = chain.length; n <= count; n++) {
      const runner = this.#plan.runners[n - 1];
      const product = this.#known.get(runner) ?? (await this.of([runner])).get(runner);
      chain[n] = product ? await sha256(chain[n - 1] + product.digest) : chain[n - 1];
    }
    return chain[count];
  }

  async #remember(runner: PlannedRunner, all: OutputFile[]): Promise<Product> {
    const files = this.#withoutNewcomers(runner, withoutReports(this.#root, runner, all));
    const snapshot = Snapshot.ofOutputs(files);
    const hasLinks = files.some(({ type }) => type === "link");
    const linked = hasLinks ? await this.#behindLinks(files, this.#areas.get(runner)!) : undefined;
    const digest = await snapshot.digest() + (linked ? await linked.digest() : "");
    const product = { files, snapshot, linked, digest, hasLinks };
    this.#known.set(runner, product);
    return product;
  }

  #behindLinks(files: readonly OutputFile[], area: OutputArea): Snapshot | Promise<Snapshot> | undefined {
    const leaving = files.filter((file) =>
      file.type === "link" &&
      !area.globs.matches(relativeTo(this.#root, resolve(this.#root, dirname(file.path), targetOf(file, this.#index))))
    );
    if (leaving.length === 0) return undefined;
    const globs = new Globs(this.#root, leaving.map(({ path }) => path));
    return Snapshot.read(this.#index, globs, { root: this.#root, followLinks: true, fresh: true });
  }

  /** Leaves out what later runners have since put into a work folder that this one shares with them. */
  #withoutNewcomers(runner: PlannedRunner, files: OutputFile[]): OutputFile[] {
    const first = this.#first.get(runner);
    if (!first) {
      this.#first.set(runner, files);
      return files;
    }
    const own = new Set(first.map(({ path }) => path));
    const isOthers = (path: string): boolean =>
      this.#plan.claims.covering(path).some(({ owner }) => owner !== runner) ||
      this.#plan.claims.all.some(({ owner, pattern }) => owner !== runner && foldersAbove(pattern).includes(path));
    return files.filter(({ path }) => own.has(path) || !isOthers(path));
  }
}
