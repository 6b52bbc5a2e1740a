import { isRecord } from "../formats/json.ts";
import { requireStrings, wrongValue } from "./setting_values.ts";

/** What `observe()` takes. */
export interface ObserveOptions {
  /** Paths or globs that are neither inputs nor outputs. `~` is the user's home. */
  ignore?: string | readonly string[];
  /** Whether connections to what the runner did not start have no effect on its result. Default: they have. */
  network?: boolean;
}

/** A runner in a build file's callback has this, unless its class has a member of that name. */
export interface Observable {
  /** Caches it by the files that its commands are seen to read and write. `false` opts out of `bozo.observe()`. */
  observe(options?: boolean | ObserveOptions): this;
}

/** What the calls of `observe()` on a runner or a build have said. */
export type Observing = false | { ignore: string[]; network?: boolean };

/**
 * - `ignored`: neither an input nor an output, though what lies in such a folder may be;
 * - `unlisted`: left out of its folder's listing;
 * - `scratch`: an input if it is read, and never an output;
 * - `remade`: ignored if it is a folder or the run writes it, as the run would make it wherever it was missing.
 */
export type PathRole = "ignored" | "unlisted" | "scratch" | "remade";

/** What a class with `worksThroughCommands` knows of its tool, and a trace cannot show. Paths are absolute. */
export interface ObservingRules {
  roleOf(path: string): PathRole | undefined;
  /** Of all that one run touched, the paths for which a value in the key stands. */
  keyedAmong?(paths: readonly string[]): string[];
  /** Patterns that are its outputs only under observation. `optional` overrules `reportOutputs`. */
  outputs?: { optional: readonly string[]; reports: readonly string[] };
}

/** Adds one call to the earlier ones. */
export function withObserve(before: Observing | undefined, given: unknown = true): Observing {
  if (given === false) return false;
  const options = given === true ? {} : given;
  const { ignore = [], network, ...others } = isRecord(options) ? options : { wrong: true } as Record<string, unknown>;
  if (Object.keys(others).length > 0 || !(network === undefined || typeof network === "boolean")) {
    throw wrongValue("observe", given, 'nothing, false, or options such as { ignore: ["logs"], network: true }');
  }
  const old = before || { ignore: [] };
  return { ignore: [...old.ignore, ...requireStrings("ignore", [ignore].flat())], network: network ?? old.network };
}
