import { findPaths } from "../files/find_files.ts";
import { baseOf, expandBraces, isPattern, namesOf, normalizePattern } from "../files/glob_pattern.ts";
import type { GlobPosition } from "../files/glob_position.ts";
import { Globs } from "../files/globs.ts";
import { isInWorkFolder, WORK_FOLDERS } from "../files/work_folders.ts";
import type { LoadedBuild } from "../load/load.ts";
import { ConfigurationError } from "../platform/errors.ts";
import { ancestorsOf, leavesRoot, relativeTo } from "../platform/file_system.ts";
import type { PlannedRunner } from "./plan.ts";

/** One declared output and the runner that writes it. */
export type Claim = PlannedRunner["outputs"][number] & { owner: PlannedRunner };

/** Who writes what. Construction refuses outputs that clean could not remove safely, or that two runners share. */
export class Claims {
  readonly all: Claim[];
  /** Its patterns have the order of {@link all}. */
  readonly globs: Globs;
  /** The claims by the plain path that each starts with, and by each folder above that. */
  readonly #startingAt = new Map<string, Claim[]>();
  readonly #below = new Map<string, Claim[]>();

  constructor(loaded: LoadedBuild, runners: readonly PlannedRunner[]) {
    this.all = runners.flatMap((owner) => owner.outputs.map(({ pattern, kind }) => ({ pattern, kind, owner })));
    for (const claim of this.all) {
      const problem = claim.pattern.startsWith("!") ? "is an exclusion" : whyUnsafe(claim.pattern);
      if (problem) {
        throw refusal(claim, problem, "Name the files or folders, inside the project, that the runner makes.");
      }
    }
    this.globs = Globs.ofOutputs(loaded.root, this.all.map(({ pattern }) => pattern));
    this.all.forEach((claim) => {
      const base = baseOf(claim.pattern);
      listIn(this.#startingAt, base).push(claim);
      listIn(this.#below, "").push(claim);
      ancestorsOf(base).forEach((folder) => listIn(this.#below, folder).push(claim));
    });
    for (const path of loaded.modules.imported) {
      const name = relativeTo(loaded.root, path);
      const [claim] = leavesRoot(name) ? [] : this.covering(name);
      if (claim) throw refusal(claim, `covers the build file "${name}"`, "Clean would remove it. Narrow the output.");
    }
    for (const claim of this.all) this.#checkOverlap(claim);
    for (const runner of runners) this.#checkInputs(runner, loaded.root);
  }

  /** The claims on a path or on a folder above it. A pattern, taken as a path, is covered by an equal or wider one. */
  covering(path: string): Claim[] {
    const found: Claim[] = [];
    let position: GlobPosition | undefined = this.globs.start;
    namesOf(path).forEach((name) => {
      position = position?.step(name);
      position?.completed.forEach((i) => found.push(this.all[i]));
    });
    return found;
  }

  /** The claims that can have a path in common with a pattern, judging by their plain beginnings alone. */
  near(pattern: string): readonly Claim[] {
    const base = baseOf(pattern);
    let found = this.#startingAt.get("") ?? [];
    const add = (claims?: Claim[]): unknown => claims && (found = found.concat(claims));
    ancestorsOf(base).forEach((folder) => add(this.#startingAt.get(folder)));
    add(this.#startingAt.get(base));
    add(this.#below.get(base));
    return found;
  }

  #checkOverlap(claim: Claim): void {
    if (!isPattern(claim.pattern) && this.near(claim.pattern).length === 1) return;
    const other = expandBraces(claim.pattern).flatMap((path) => this.covering(path)).find((wider) =>
      wider.owner !== claim.owner && !canShare(wider, claim) && !canShare(claim, wider)
    );
    if (!other) return;
    throw refusal(
      claim,
      `is also claimed by "${other.owner.label}"${
        other.pattern === claim.pattern ? "" : `, as part of "${other.pattern}"`
      }`,
      "Give each runner outputs of its own.",
    );
  }

  #checkInputs(runner: PlannedRunner, root: string): void {
    const { inputs, ownInputs } = runner.declarations;
    for (const input of inputs.concat(ownInputs)) {
      if (input.startsWith("!")) continue;
      const pattern = normalizePattern(root, input);
      const near = this.near(pattern);
      if (near.length === 0) continue;
      // A folder as an input means all in it, which `folder/*` as an output covers.
      const paths = expandBraces(pattern).flatMap((path) =>
        isPattern(path) || path === "" ? [path] : [path, `${path}/\u0001`]
      );
      const covering = paths.flatMap((path) => this.covering(path));
      const given = inputs.includes(input);
      const claim = covering.find(({ owner }) => owner === runner) ??
        (given && near.some(({ owner }) => owner === runner) ? this.#holdingAll(runner, pattern, root) : undefined);
      if (claim) {
        throw refusal(
          claim,
          `covers its own input "${input}"`,
          "Clean would remove the input. Write to another place.",
        );
      }

      const named = isInWorkFolder(`${pattern}/`) ? near : covering;
      const sibling = given &&
        named.find(({ owner, pattern }) =>
          owner !== runner && owner.after === runner.after && !runner.uses?.includes(owner) &&
          new Globs(root, inputs).at(baseOf(pattern))
        );
      if (!sibling) continue;
      throw refusal(
        sibling,
        `is an input of "${runner.label}", which may run at the same time`,
        `Register "${runner.label}" after it and add uses("${sibling.owner.label}"), or narrow the input "${input}".`,
      );
    }
  }

  /** The runner's own output that holds every file which a wildcard finds, as `src` can for all C files. */
  #holdingAll(runner: PlannedRunner, pattern: string, root: string): Claim | undefined {
    let holder: Claim | undefined;
    for (const { path } of isPattern(pattern) ? findPaths(root, [pattern], { outermost: true }) : []) {
      holder = this.covering(path).find(({ owner }) => owner === runner);
      if (!holder || isInWorkFolder(`${path}/`)) return undefined;
    }
    return holder;
  }
}

/**
 * A work folder as an optional output means "whatever I add there", as for a script that does not say what it writes.
 * Others may write there too, but not at the same time, as nobody could then tell whose a file is.
 */
function canShare({ pattern, owner }: Claim, other: Claim): boolean {
  return WORK_FOLDERS.includes(pattern) && owner.after !== other.owner.after &&
    owner.outputs.some((output) => output.pattern === pattern && output.kind === "optional");
}

/** Why nothing may be removed by this pattern, which is relative to the root. */
export function whyUnsafe(pattern: string): string | undefined {
  for (const path of expandBraces(pattern)) {
    if (leavesRoot(path) || path.split("/").includes("..")) return "lies outside the project";
    if (baseOf(path) === "" && /^[*/.]*$/.test(path)) return "covers the project's root";
    const name = /(?:^|\/)(\.git|\.bozo)(?:\/|$)/i.exec(path)?.[1];
    if (name) return `covers ${name}`;
  }
  return undefined;
}

function listIn(lists: Map<string, Claim[]>, key: string): Claim[] {
  return lists.get(key) ?? lists.set(key, []).get(key)!;
}

function refusal({ pattern, owner }: Claim, problem: string, remedy: string): ConfigurationError {
  const message = `The output "${pattern || "."}" of "${owner.label}" ${problem}`;
  return new ConfigurationError(message, { place: owner.instance.place(), remedy });
}
