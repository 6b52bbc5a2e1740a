import { resolve } from "@std/path";
import { requireStrings } from "../../api/setting_values.ts";
import { findFiles, findPaths } from "../../files/find_files.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { resultsFolderOf } from "../runners/own_files.ts";
import { ToolRunner } from "../runners/tool_runner.ts";
import { coverageMinimum, noTestRan } from "./test_errors.ts";

/** The base of a test runner: it has the settings that choose tests, and a folder for the reports. */
export class TestRunner extends ToolRunner {
  readonly #paths: string[] = [];
  readonly #filters: string[] = [];
  #minimum?: number;

  /** Runs only the tests in these files, folders or globs, which start at the project's root. `!` excludes. */
  path(...paths: string[]): this {
    this.#paths.push(...requireStrings("path", paths));
    return this;
  }

  /** Runs only the tests whose name contains one of these texts. */
  filter(...names: string[]): this {
    this.#filters.push(...requireStrings("filter", names));
    return this;
  }

  /** Measures which lines the tests run, and fails if that is less than `minimum` percent of them. */
  coverage(minimum: number = 0): this {
    this.#minimum = coverageMinimum(minimum);
    return this;
  }

  /** Absent if coverage is not measured. */
  protected get minimumCoverage(): number | undefined {
    return this.#minimum;
  }

  /** What `filter()` was given. */
  protected get filters(): readonly string[] {
    return this.#filters;
  }

  /** The filters as one regular expression, which reads the same in JavaScript, Rust and Ruby. */
  protected get namePattern(): string | undefined {
    return this.#filters.length > 0 ? this.#filters.map(escapePattern).join("|") : undefined;
  }

  /** What `path()` was given. Refuses one that matches nothing, which a tool may pass over in silence. */
  protected get paths(): string[] {
    const unmatched = this.#paths.find((path) => !path.startsWith("!") && findPaths(this.root, [path]).next().done);
    if (unmatched === undefined) return this.#paths;
    throw new ConfigurationError(`path("${unmatched}") matches nothing`, {
      remedy: "Give a file, folder or glob, as seen from the build file.",
    });
  }

  /** Where the reports go, relative to the root. */
  protected get resultsFolder(): string {
    return resultsFolderOf(this.runnerLabel);
  }

  /** Makes the folder for the reports, and returns its absolute path. */
  protected makeResultsFolder(): string {
    const folder = resolve(this.root, this.resultsFolder);
    Deno.mkdirSync(folder, { recursive: true });
    return folder;
  }

  /**
   * The files that `path()` chose, or else those in the folders `defaults`, as the tool must be given them. A folder
   * stands for the files in it that `isTest` accepts.
   */
  protected testFiles(isTest: (path: string) => boolean, defaults: readonly string[]): string[] {
    const { paths } = this;
    const patterns = [...paths.every((path) => path.startsWith("!")) ? defaults : [], ...paths, "!**/node_modules"];
    const named = new Set(findPaths(this.root, paths, { outermost: true }).map(({ path }) => path));
    const files = findFiles(this.root, patterns).filter((path) => named.has(path) || isTest(path));
    // Given no file, a tool would run them all.
    if (files.length === 0) throw noTestRan(`there is no file of tests in "${patterns.slice(0, -1).join('", "')}"`);
    return files.map((path) => this.fromFolder(path));
  }
}

/** A regular expression that matches just this text. */
export function escapePattern(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}
