import { isRecord } from "../formats/json.ts";
import { ConfigurationError } from "../platform/errors.ts";
import { suggest } from "../platform/suggest.ts";
import type { GivenFacts } from "./facts.ts";

type Check = (value: unknown, key: string) => unknown;

const text: Check = (value, key) =>
  typeof value === "string" && value.trim() || refuse(value, key, "text that is not empty");
const list: Check = (value, key) => [value].flat().map((item) => text(item, key));
const table: Check = (value, key) => members(value, key, () => text);

const FACTS = shape({
  name: text,
  summary: text,
  description: text,
  authors: list,
  licenses: list,
  homepage: text,
  urls: table,
  dependencies: shape({ runtime: table, development: table, optional: table }),
});

/** The argument of `bozo.project()`, checked: build files are not type-checked when they run. */
export function checkFacts(facts: unknown): GivenFacts {
  return FACTS(facts, "") as GivenFacts;
}

/** A later call of `bozo.project()` replaces the facts, and the kinds of dependency, that it names. */
export function withFacts(earlier: GivenFacts, later: GivenFacts): GivenFacts {
  return { ...earlier, ...later, dependencies: { ...earlier.dependencies, ...later.dependencies } };
}

function shape(checks: Readonly<Record<string, Check>>): Check {
  return (value, key) =>
    members(value, key, (name) => {
      if (Object.hasOwn(checks, name)) return checks[name];
      throw new ConfigurationError(`project() does not take "${name}"${key && ` in ${key}`}`, {
        remedy: name === "version"
          ? 'Write it into a file named VERSION, or call bozo.version("…").'
          : suggest(name, Object.keys(checks)),
      });
    });
}

function members(value: unknown, key: string, checkOf: (name: string) => Check): Record<string, unknown> {
  if (!isRecord(value)) return refuse(value, key, "an object: { name: value, … }");
  const given = Object.entries(value).filter(([, member]) => member !== undefined);
  return Object.fromEntries(given.map(([name, member]) => [name, checkOf(name)(member, key || name)]));
}

function refuse(value: unknown, key: string, wanted: string): never {
  throw new ConfigurationError(`project(${key && `{ ${key} }`}) was given ${Deno.inspect(value)}`, {
    remedy: `Give it ${wanted}.`,
  });
}
