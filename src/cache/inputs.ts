import type { Build } from "../exec/build.ts";
import { foldersAbove } from "../exec/output_area.ts";
import type { FileIndex } from "../files/file_index.ts";
import { baseOf } from "../files/glob_pattern.ts";
import { Globs } from "../files/globs.ts";
import { WORK_FOLDERS } from "../files/work_folders.ts";
import type { Claim } from "../graph/claims.ts";
import { type PlannedRunner, usedBy } from "../graph/plan.ts";
import { leavesRoot, relativeTo } from "../platform/file_system.ts";
import type { Lingering } from "./lingering.ts";
import type { Product, Products } from "./products.ts";
import { Snapshot, type SnapshotOptions } from "./snapshot.ts";

/** A runner's inputs at one moment. */
export interface InputState {
  /** By the name of their part in the key. */
  files: Map<string, Snapshot>;
  /** The products of the earlier runners whose outputs the patterns can reach. */
  reached: Map<PlannedRunner, Product>;
  /** The patterns from the build file that matched nothing. */
  unmatched: string[];
}

/**
 * Reads runners' inputs. What earlier runners made is taken from their products and not from the disk, so that a dry
 * run, which restores nothing, arrives at the same key as a build.
 */
export class Inputs {
  readonly #build: Build;
  readonly #index: FileIndex;
  readonly #products: Products;
  readonly #lingering: Lingering;
  /** The declared outputs, in the order of the claims; then what bozo itself writes; then, in a dry run, what clean would remove. */
  readonly #hideable: Globs;
  readonly #madeFolders: Set<string>;

  /** `uncleaned` is given in a dry run, where what clean would have removed is still there. */
  constructor(
    build: Build,
    shared: {
      index: FileIndex;
      products: Products;
      lingering: Lingering;
      storeFolder: string;
      uncleaned?: readonly string[];
    },
  ) {
    const { plan, loaded: { root } } = build;
    this.#build = build;
    this.#index = shared.index;
    this.#products = shared.products;
    this.#lingering = shared.lingering;
    const own = [shared.storeFolder, build.options.summary, build.options.report].flatMap((path) =>
      path ? relativeTo(root, path) : []
    )
      .filter((path) => !leavesRoot(path));
    this.#hideable = Globs.ofOutputs(root, [...plan.claims.globs.patterns, ...own, ...shared.uncleaned ?? []]);
    this.#madeFolders = new Set([...WORK_FOLDERS, ...[...plan.claims.globs.patterns, ...own].flatMap(foldersAbove)]);
  }

  async read(runner: PlannedRunner, signal: AbortSignal): Promise<InputState> {
    const { plan, recorder, loaded: { root } } = this.#build;
    const { inputs, ownInputs, keeps } = runner.declarations;
    const spared = inputs.filter((pattern) => pattern.startsWith("!")).concat(keeps.map((pattern) => `!${pattern}`));
    const given = new Globs(root, inputs.concat(spared));
    const own = ownInputs.length > 0 ? new Globs(root, ownInputs.concat(spared)) : undefined;
    const groups = (inputs.length > 0 ? [given] : []).concat(own ?? []);

    const makers = this.#reachedBy(runner, groups);
    const reached = makers.length > 0 ? await this.#products.of(makers) : new Map<PlannedRunner, Product>();
    const options: SnapshotOptions = {
      root,
      counts: (folder) => !this.#madeFolders.has(folder),
      followLinks: true,
      hidden: { globs: this.#hideable, hides: (pattern) => this.#hides(runner, reached, pattern) },
      signal,
      onHashed: (done, total) =>
        recorder.emit({
          type: "progress",
          label: runner.label,
          progress: { what: "hashing", done, total, unit: "bytes" },
        }),
    };
    const files = new Map<string, Snapshot>();
    if (inputs.length > 0) files.set("input *", await Snapshot.read(this.#index, given, options));
    if (own) files.set("source *", await Snapshot.read(this.#index, own, options));
    if (reached.size === 0) return { files, reached, unmatched: given.unmatched() };

    // A shard's key leaves out the test runners that are used only by default, so what it reads of them counts here.
    const used = new Set(usedBy(runner, plan).filter(({ step }) => runner.uses || step !== "test"));
    const unproven = given.unmatched().length > 0;
    for (const [maker, product] of reached) {
      if (used.has(maker) && !unproven) continue;
      const matched = product.files.filter(({ path }) => groups.filter((globs) => sees(globs, path)).length > 0);
      if (!used.has(maker) && matched.length > 0) {
        files.set(`input * from "${maker.label}"`, Snapshot.ofOutputs(matched));
      }
    }
    return { files, reached, unmatched: unproven ? given.unmatched() : [] };
  }

  /** The earlier runners, in order, whose outputs these patterns can reach. Those of later ones are put out of sight. */
  #reachedBy(runner: PlannedRunner, groups: readonly Globs[]): PlannedRunner[] {
    const { claims, runners } = this.#build.plan;
    const owners = new Set<PlannedRunner>();
    groups.forEach((globs) =>
      globs.patterns.forEach((text) => {
        // A way out of the project can lead back into it.
        if (leavesRoot(text)) this.#lingering.moveAll();
        if (text[0] === "!") return;
        claims.near(text).forEach(({ owner, pattern }) => {
          if (owner === runner || !globs.at(baseOf(pattern))) return;
          this.#lingering.move(pattern);
          if (owner.after < runner.after || runner.uses?.includes(owner)) owners.add(owner);
        });
      })
    );
    return owners.size > 1 ? runners.filter((other) => owners.has(other)) : Array.from(owners);
  }

  #hides(runner: PlannedRunner, reached: Map<PlannedRunner, Product>, pattern: number): boolean {
    const claim: Claim | undefined = this.#build.plan.claims.all[pattern];
    if (!claim || claim.owner === runner) return true;
    if (claim.owner.after === runner.after && !runner.uses?.includes(claim.owner)) return true;
    const product = reached.get(claim.owner);
    // Links must be followed on the disk, and reports are in no product.
    return product !== undefined && !product.hasLinks && claim.kind !== "report";
  }
}

function sees(globs: Globs, path: string): boolean {
  const position = globs.at(path);
  if (position) position.seen = true;
  return position?.included ?? false;
}
