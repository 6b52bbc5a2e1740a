import { join } from "@std/path";
import { BuildError, ConfigurationError } from "../system/errors.ts";
import { ancestorsOf, lstatOf, removeTree } from "../system/files.ts";
import { findPaths } from "../system/find_files.ts";
import { baseOf, isPattern } from "../system/glob_pattern.ts";
import { Globs } from "../system/globs.ts";
import type { PlannedRunner } from "./plan.ts";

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

  constructor(root: string, runner: PlannedRunner) {
    this.globs = new Globs(root, runner.outputs.map(({ pattern }) => pattern));
    this.hasWildcards = this.globs.patterns.some(isPattern);
    this.#root = root;
    this.#runner = runner;
  }

  /** The folders that hold the outputs, outermost first. */
  get folders(): ReadonlySet<string> {
    return this.#folders ??= new Set(this.globs.patterns.flatMap(foldersAbove));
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

  /** Removes all but the paths that were there before the runner started. */
  clear(before: Iterable<string>): void {
    const kept = new Set([...before, ...this.folders]);
    for (const path of this.paths()) if (!kept.has(path)) removeTree(join(this.#root, path));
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
