import { join } from "@std/path";
import { findPaths } from "../files/find_files.ts";
import { baseOf, isPattern } from "../files/glob_pattern.ts";
import { Globs } from "../files/globs.ts";
import { WORK_FOLDERS } from "../files/work_folders.ts";
import type { PlannedRunner } from "../graph/plan.ts";
import { BuildError, ConfigurationError } from "../platform/errors.ts";
import { ancestorsOf, lstatOf, parentOf } from "../platform/file_system.ts";

/** The folders on the way to an output that need no pattern to name them. */
export function foldersAbove(pattern: string): string[] {
  return ancestorsOf(isPattern(pattern) ? `${baseOf(pattern)}/*` : pattern);
}

/** The places where one runner writes. */
export class OutputArea {
  readonly globs: Globs;
  /** Whether an output is more than a plain path. Only a wildcard can lead behind a link. */
  readonly hasWildcards: boolean;
  readonly #root: string;
  readonly #runner: PlannedRunner;
  #folders?: ReadonlySet<string>;
  #owned?: Globs;

  /** What the resolvers keep is no part of it, unless an output lies inside that. */
  constructor(root: string, runner: PlannedRunner, stores: Globs) {
    const patterns = runner.outputs.map(({ pattern }) => pattern);
    const bases = patterns.map(baseOf);
    const spared = bases.some((base) => stores.at(base))
      ? stores.patterns.filter((store) => !bases.some((base) => new Globs(root, [store]).matches(base)))
      : [];
    this.globs = Globs.ofOutputs(root, [...patterns, ...spared.map((store) => `!${store}`)]);
    this.hasWildcards = patterns.some(isPattern);
    this.#root = root;
    this.#runner = runner;
  }

  /** The folders that hold the outputs, outermost first. */
  get folders(): ReadonlySet<string> {
    return this.#folders ??= new Set(this.#runner.outputs.flatMap(({ pattern }) => foldersAbove(pattern)));
  }

  /** The outputs less a work folder that it shares with others. */
  owned(): Globs {
    return this.#owned ??= Globs.ofOutputs(
      this.#root,
      this.#runner.outputs.filter(({ pattern, kind }) => kind === "required" || !WORK_FOLDERS.includes(pattern))
        .map(({ pattern }) => pattern),
    );
  }

  /** Makes the folder that holds each output. */
  prepare(): void {
    for (const folder of this.folders) {
      const info = lstatOf(join(this.#root, folder));
      if (!info) Deno.mkdirSync(join(this.#root, folder), { recursive: true });
      else if (!info.isDirectory) {
        const what = info.isSymlink ? "a link, and clean never follows one" : "a file";
        throw new ConfigurationError(`"${this.#runner.label}" has outputs in "${folder}", which is ${what}`, {
          place: this.#runner.instance.place(),
          remedy: "Make it a plain folder, or declare the outputs by their real paths.",
        });
      }
    }
  }

  /** Whether a path that the patterns match lies behind a link. */
  isBehindLink(path: string): boolean {
    return ancestorsOf(path).some((folder) => lstatOf(join(this.#root, folder))?.isSymlink);
  }

  /** All that is there now. */
  paths(): string[] {
    return [...findPaths(this.#root, this.globs)].map(({ path }) => path);
  }

  /** The outermost of the paths that were not there before the runner started. */
  newSince(before: Iterable<string>): string[] {
    const old = new Set([...before, ...this.folders]);
    const added = new Set(this.paths().filter((path) => !old.has(path)));
    return [...added].filter((path) => !added.has(parentOf(path)));
  }

  /** Fails the runner for an output that it did not make. */
  checkMade(): void {
    for (const { pattern, kind } of this.#runner.outputs) {
      if (kind !== "required" || !findPaths(this.#root, [pattern], { outermost: true }).next().done) continue;
      throw new BuildError(`"${this.#runner.label}" did not make its output "${pattern}"`, {
        place: this.#runner.instance.place(),
        remedy: "Correct the path in outputs(), or the command that should write it.",
      });
    }
  }
}
