import type { ProjectFacts } from "../../api/facts.ts";
import { Runner } from "../../api/runner.ts";
import { requireStrings } from "../../api/setting_values.ts";
import type { TestFailure } from "../../api/summary.ts";
import { normalizePattern } from "../../files/glob_pattern.ts";
import { Globs } from "../../files/globs.ts";
import { withoutV } from "../../kit/versioning/version_text.ts";
import { BuildError, ConfigurationError } from "../../platform/errors.ts";
import { suggest } from "../../platform/suggest.ts";
import { abridge, plural } from "../../platform/units.ts";

/** The facts that a release can be said to need. */
export type NeededFact = Exclude<keyof ProjectFacts, "dependencies">;

/** One thing that was checked, and what is wrong with it, if anything. */
type Check = Omit<TestFailure, "message"> & { message?: string };

const REMEDIES: Readonly<Record<NeededFact, string>> = {
  name: "Give it to bozo.project({ name })",
  version: "Write it into a file named VERSION",
  summary: "Start the README with a sentence about the project, or give it to bozo.project({ summary })",
  description: "Start the README with a paragraph about the project, or give it to bozo.project({ description })",
  authors: "Give them to bozo.project({ authors })",
  licenses: "Give them to bozo.project({ licenses })",
  homepage: "Give it to bozo.project({ homepage })",
  urls: "Give them to bozo.project({ urls })",
  changes: "Describe them in CHANGELOG.md",
};
const USUAL_FACTS: readonly NeededFact[] = ["version", "summary", "authors", "licenses"];
const USUAL_SOURCES = [
  "{src,lib}/**/*.{ts,tsx,mts,js,jsx,mjs,cjs,rb,py,go,c,cc,cpp,cs,fs,java,kt}",
  "!**/{*.d.ts,version.rb,__init__.py,AssemblyInfo.cs}",
];
const USUAL_TESTS = [
  "**/{name}{_test,.test,_spec,.spec,Test,Tests}.*",
  "**/test_{name}.*",
  "{test,tests,spec,**/__tests__}/**/{name}.*",
];

/** Checks that every source file has a test file, that a release has its facts, and that the changelog has it. */
export class Inventory extends Runner {
  #sources: string[] = [];
  #tests: string[] = [];
  #facts?: NeededFact[];
  #changelog = true;

  /** The files that need a test; `!` spares some. Default: the code under `src/` and `lib/`. */
  sources(...globs: string[]): this {
    this.#sources.push(...requireStrings("sources", globs));
    return this;
  }

  /** Where a source's test may be, such as `tests/{dir}/{name}_test.{ext}`. Default: the usual names, in any folder. */
  tests(...patterns: string[]): this {
    for (const pattern of requireStrings("tests", patterns)) {
      if (!pattern.includes("{name}") || /\{(?!(?:dir|name|ext)\})\w*\}/.test(pattern)) {
        throw new ConfigurationError(`tests() was given "${pattern}", which does not tell a source's test`, {
          remedy: 'Use {name}, and if need be {dir} and {ext}: "tests/{dir}/{name}_test.{ext}".',
        });
      }
      this.#tests.push(pattern.replace(/^\.\//, ""));
    }
    return this;
  }

  /** The facts that must be there. Default: `version`, `summary`, `authors` and `licenses`. With no arguments: none. */
  facts(...names: NeededFact[]): this {
    const unknown = requireStrings("facts", names).find((name) => !Object.hasOwn(REMEDIES, name));
    if (unknown) {
      throw new ConfigurationError(`No fact named "${unknown}"`, { remedy: suggest(unknown, Object.keys(REMEDIES)) });
    }
    (this.#facts ??= []).push(...names.flat());
    return this;
  }

  /** Whether the changelog must have an entry for the project's version. Default: it must. */
  changelog(required: boolean = true): this {
    this.#changelog = required;
    return this;
  }

  /** It has no inputs, as a key would cost what the check does. */
  declare(): void {
    this.outputs();
  }

  async execute(): Promise<void> {
    const facts = await this.projectFacts();
    const checks = [...await this.#checkSources(), ...this.#checkFacts(facts), ...await this.#checkChangelog(facts)];
    const failures = checks.filter((check): check is TestFailure => check.message !== undefined);
    this.reportTests({
      passed: checks.length - failures.length,
      failed: failures.length,
      skipped: 0,
      failures,
      reports: [],
    });
    if (failures.length === 0) return;
    const names = failures.map(({ name }) => name);
    throw new BuildError(`The inventory lacks ${plural(names.length, "thing")}: ${abridge(names, 20)}`, {
      remedy: 'Add what is missing, or narrow the check with sources("!…"), tests(…), facts(…) or changelog(false).',
    });
  }

  async #checkSources(): Promise<Check[]> {
    const { listProjectFiles } = await import("../../files/project_files.ts");
    const { TestFiles } = await import("../../kit/checks/test_files.ts");
    const files = await listProjectFiles(this.root, this.buildConfiguration.settings.exclude, this.env);
    const named = this.#sources.filter((glob) => !glob.startsWith("!"));
    const sources = [...named.length > 0 ? [] : USUAL_SOURCES, ...this.#sources].map((glob) =>
      normalizePattern(this.root, glob)
    );
    const tests = new TestFiles(files, { patterns: this.#tests.length > 0 ? this.#tests : USUAL_TESTS, sources });
    const globs = new Globs(this.root, sources);
    const matched = files.filter((file) => globs.matches(file));
    if (matched.length === 0 && (named.length > 0 || this.#sources.length === 0)) {
      this.logWarn(`No source file ${named.length > 0 ? `matches ${named.join(", ")}` : "is under src/ or lib/"}`);
    }
    return matched.filter((file) => !tests.isTest(file)).map((file) => ({
      name: `a test for ${file}`,
      file,
      message: tests.hasTest(file) ? undefined : `It has no test file, such as ${tests.expected(file)}`,
    }));
  }

  #checkFacts(facts: ProjectFacts): Check[] {
    return [...new Set(this.#facts ?? USUAL_FACTS)].map((fact) => {
      const value = facts[fact] ?? [];
      // Hoe's skeleton has "FIX (describe your package)" wherever its author has yet to write.
      const written = (typeof value === "string" ? [value] : Object.values(value)).some((text) =>
        !/^FIX(?:$| [(<])/.test(text)
      );
      return { name: `the ${fact}`, message: written ? undefined : `The project has no ${fact}. ${REMEDIES[fact]}` };
    });
  }

  async #checkChangelog({ version }: ProjectFacts): Promise<Check[]> {
    if (!this.#changelog || version === undefined) return [];
    const { changelogFileOf, readChangelog } = await import("../../kit/facts/changelog.ts");
    const file = changelogFileOf(this.root);
    // A version that is not made of numbers, such as a name, is looked for in the headings.
    const found = readChangelog(this.root).some((entry) =>
      entry.version ? entry.version === withoutV(version) : entry.title.split(" ").includes(version)
    );
    const problem = file ? `${file} has no entry for ${version}` : "The project has no CHANGELOG or History file";
    const message = `${problem}. Write the changes under the heading "Unreleased", then run: bozo version ${version}`;
    return [{ name: `a changelog entry for ${version}`, file, message: found ? undefined : message }];
  }
}
