import { dirname } from "@std/path";
import { ConfigurationError } from "../../platform/errors.ts";
import { escapeMsbuild, type PropertyValues } from "./msbuild_text.ts";
import { fileAbove, pathFrom, probe } from "./paths.ts";

/** Properties to which the SDK gives a value that only MSBuild can tell. */
const SDK_PROPERTIES = /^(msbuild|target|runtime|netcore|using|outputtype|language|iscross|os$|_)/i;
/** A value that doubles itself line by line would otherwise fill the memory. */
const MAX_VALUE = 64 * 1024;
/** The most characters that all the references of one project may stand for. */
const MAX_EXPANDED = 16_000_000;

const REFERENCE = /\$\(([\w-]+)(?:\.(StartsWith|EndsWith|Contains)\(\s*'([^']*)'\s*\))?\)/gi;
const TEXT_TESTS: Readonly<Record<string, "startsWith" | "endsWith" | "includes">> = {
  startswith: "startsWith",
  endswith: "endsWith",
  contains: "includes",
};
const FILE_ABOVE = /\$\(\[MSBuild\]::Get(Path|DirectoryName)OfFileAbove\(([^()]*)\)\)/gi;

/** Whether {@link Properties.expand} could work out all of a text. */
export function isKnown(text: string): boolean {
  return !/[$@%]\(/.test(text);
}

/**
 * A project's properties, as far as they can be worked out without MSBuild. A reference that cannot be is left in the
 * text, and a condition that cannot be is `undefined`, so that callers can take the safe side.
 */
export class Properties {
  readonly #fixed: Map<string, string>;
  readonly #values = new Map<string, string>();
  readonly #env: Map<string, string>;
  #file = "";
  #expanded = 0;

  /** `fixed` are those of the command line, which no file can change. */
  constructor(fixed: PropertyValues, env: Readonly<Record<string, string>>) {
    this.#fixed = new Map(Object.entries(fixed).map(([name, value]) => [name.toLowerCase(), value]));
    this.#env = new Map(Object.entries(env).map(([name, value]) => [name.toLowerCase(), value]));
  }

  /** The file that was last entered. */
  get file(): string {
    return this.#file;
  }

  /** Says from which file the texts that follow come. */
  enter(file: string): void {
    this.#file = file;
    this.#values.set("msbuildthisfiledirectory", escapeMsbuild(dirname(file)) + "/");
  }

  /** The value that the command line or a file gives. */
  get(name: string): string | undefined {
    return this.#fixed.get(name.toLowerCase()) ?? this.#values.get(name.toLowerCase());
  }

  /** A property that may or may not be set to `value` becomes unknown, unless it has that value already. */
  set(name: string, value: string, certain: boolean = true): void {
    const known = (certain || value === this.get(name)) && value.length <= MAX_VALUE;
    this.#values.set(name.toLowerCase(), known ? value : `$(${name})`);
  }

  expand(text: string): string {
    return this.#expand(text, () => undefined);
  }

  /** Whether a condition holds: comparisons and `Exists`, joined by `and` and `or`, without brackets. */
  holds(condition: string = "", folder: string): boolean | undefined {
    if (condition.trim() === "") return true;
    const text = this.#expand(condition, (name) => SDK_PROPERTIES.test(name) ? undefined : "");
    if (/[()]/.test(text.replace(/'[^']*'/g, "").replace(/exists\s*\(\s*\)/gi, ""))) return undefined;
    const choices = text.split(/\sor\s/i)
      .map((choice) => choice.split(/\sand\s/i).map((term) => termHolds(term.trim(), folder)).reduce(both));
    return not(choices.map(not).reduce(both));
  }

  #expand(text: string, unset: (name: string) => string | undefined): string {
    let room = MAX_VALUE;
    return text.replace(REFERENCE, (whole, name: string, method?: string, part: string = "") => {
      const value = this.get(name) ?? this.#env.get(name.toLowerCase()) ?? unset(name);
      if (value === undefined || (room -= value.length) < 0) return whole;
      this.#count(value);
      if (!method) return value;
      return isKnown(value) ? String(value[TEXT_TESTS[method.toLowerCase()]](part)) : whole;
    }).replace(FILE_ABOVE, (_, kind: string, list: string) => {
      const args = list.split(",").map((arg) => arg.trim().replace(/^(['`"])(.*)\1$/, "$2"));
      const [name = "", start = "."] = /^path$/i.test(kind) ? args : args.reverse();
      const found = fileAbove(pathFrom(dirname(this.#file), start), name);
      return found ? escapeMsbuild(/^path$/i.test(kind) ? found : dirname(found)) : "";
    });
  }

  #count(value: string): void {
    if ((this.#expanded += value.length) <= MAX_EXPANDED) return;
    throw new ConfigurationError(`A project's properties expand past the limit of ${MAX_EXPANDED} characters`, {
      place: this.#file,
      remedy: "Look for a long property that is used very often.",
    });
  }
}

/** Whether two conditions hold, of which either may be unknown. */
export function both(a: boolean | undefined, b: boolean | undefined): boolean | undefined {
  return a === false || b === false ? false : a && b;
}

/** The opposite of a condition that may be unknown. */
export function not(a: boolean | undefined): boolean | undefined {
  return a === undefined ? undefined : !a;
}

function termHolds(term: string, folder: string): boolean | undefined {
  if (!isKnown(term)) return undefined;
  const comparison = /^(?:'([^']*)'|([\w.]*))\s*([=!])=\s*(?:'([^']*)'|([\w.]*))$/.exec(term.toLowerCase());
  if (comparison) {
    const [, quotedLeft, left, operator, quotedRight, right] = comparison;
    return ((quotedLeft ?? left) === (quotedRight ?? right)) === (operator === "=");
  }
  const [, negated, path, truth] = /^(!?)\s*(?:exists\s*\(\s*'([^']*)'\s*\)|'?(true|false)'?)$/i.exec(term) ?? [];
  if (truth) return /true/i.test(truth) === !negated;
  // A file that is missing now may be generated before the project is built.
  return path && probe(pathFrom(folder, path)) ? !negated : undefined;
}
