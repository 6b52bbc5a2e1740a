import { baseOf, expandBraces } from "../../files/glob_pattern.ts";

/** What a pattern can say of a source file. `dir` ends in a slash, unless it is empty. */
type Parts = Record<"dir" | "name" | "ext", string>;

const PLACEHOLDER = /\{(dir)\}\/?|\{(name|ext)\}/g;
const TOKEN = /\{(dir)\}\/?|\{(name|ext)\}|\*\*\/|[^]/g;
const WILDCARDS: Readonly<Record<string, string>> = { "**/": "(?:.*/)?", "*": "[^/]*", "?": "[^/]" };

/** Finds the test file of a source file, by patterns in which `{dir}`, `{name}` and `{ext}` stand for its parts. */
export class TestFiles {
  readonly #patterns: string[];
  readonly #anyTest: RegExp[];
  readonly #files: readonly string[];
  /** The files by their names up to the first dot, so that a source is compared with a few files and not with all. */
  readonly #byStem: Map<string, string[]>;
  readonly #bases: string[];

  /** `{dir}` starts below the plain folders of the `sources` pattern that a file lies in. */
  constructor(files: readonly string[], { patterns, sources }: Record<"patterns" | "sources", readonly string[]>) {
    this.#patterns = patterns.flatMap(expandBraces);
    const anything = { dir: WILDCARDS["**/"], name: "[^/]+", ext: "[^/.]+" };
    this.#anyTest = this.#patterns.map((pattern) => regExpOf(pattern, (part) => anything[part]));
    this.#files = files;
    this.#byStem = Map.groupBy(files, stemOf);
    this.#bases = sources.flatMap(expandBraces).map((pattern) => baseOf(pattern).replace(/[^/]$/, "$&/"));
  }

  /** Whether a file is itself a test, of whatever source. */
  isTest(path: string): boolean {
    return this.#anyTest.some((test) => test.test(path));
  }

  hasTest(source: string): boolean {
    const parts = this.#partsOf(source);
    return this.#patterns.some((pattern) => {
      const candidates = /[*?]/.test(stemOf(pattern)) ? this.#files : this.#byStem.get(stemOf(fill(pattern, parts)));
      if (!candidates) return false;
      const test = regExpOf(pattern, (part) => RegExp.escape(parts[part]));
      return candidates.some((path) => path !== source && test.test(path));
    });
  }

  /** The first pattern, with the parts of a source in it. */
  expected(source: string): string {
    return fill(this.#patterns[0], this.#partsOf(source));
  }

  #partsOf(source: string): Parts {
    const base = this.#bases.find((base) => source.startsWith(base)) ?? "";
    const [, dir = "", name, ext = ""] = /^(.*\/)?(.+?)(?:\.([^./]+))?$/s.exec(source.slice(base.length))!;
    return { dir, name, ext };
  }
}

function stemOf(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1).split(".", 1)[0];
}

function fill(pattern: string, parts: Parts): string {
  return pattern.replace(PLACEHOLDER, (_, dir?: "dir", part?: keyof Parts) => parts[dir ?? part!]);
}

function regExpOf(pattern: string, sourceOf: (part: keyof Parts) => string): RegExp {
  const source = pattern.replace(
    TOKEN,
    (token, dir?: "dir", part?: keyof Parts) =>
      dir || part ? sourceOf(dir ?? part!) : WILDCARDS[token] ?? RegExp.escape(token),
  );
  return new RegExp(`^${source}$`, "s");
}
