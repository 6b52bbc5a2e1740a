import { resolve } from "@std/path";
import { readText } from "../formats/text.ts";
import { attempt, type ExecutionError } from "../platform/errors.ts";

/** A shell sets these for itself, so no command misses them. */
const SHELL_VARIABLES = new Set(["PWD", "OLDPWD", "SHLVL", "_"]);

const MAX_SCRIPTS = 4, MAX_OPENED = 200, MAX_SCRIPT_BYTES = 256 * 1024;

/** How shells, make, JavaScript, Ruby and Python read a variable. */
const READ = /(?:\$[{(]?|%|\$?\benv(?:iron)?(?:\.get|\.fetch)?[.:[(]["']?|\bgetenv\(["'])(\w+)/gi;

/** The hidden variables that a failed command shows a use for: in its arguments, its output or the script that it ran. */
export function missedVariables(hidden: readonly string[], { args, tail }: ExecutionError, cwd: string): string[] {
  const line = args.join(" ");
  const words = line.split(/\s+/).filter((word) => /[./]/.test(word));
  const scripts = textsOf(words.map((word) => resolve(cwd, word))).take(MAX_SCRIPTS);
  const named = new Set([...`${line} ${tail}`.match(/\w{2,}/g) ?? [], ...variablesReadBy(scripts)]);
  return hidden.filter((name) => named.has(name) && !SHELL_VARIABLES.has(name));
}

/**
 * The hidden variables that an observed run's settings, or the project's files that it opened, would read. Scripts come
 * before the sources that they name, so the first files tell most.
 */
export function wantedVariables(
  hidden: readonly string[],
  settings: readonly string[],
  opened: readonly string[],
): string[] {
  const own = opened.filter((path) => !/\/(node_modules|\.git)\//.test(path)).slice(0, MAX_OPENED);
  const named = new Set(hidden.length > 0 ? variablesReadBy([...settings, ...textsOf(own)]) : []);
  return hidden.filter((name) => named.has(name) && !SHELL_VARIABLES.has(name));
}

function textsOf(paths: readonly string[]): IteratorObject<string> {
  return paths.values().map((path) => attempt(() => readText(path, MAX_SCRIPT_BYTES)) ?? "")
    .filter((text) => text !== "" && !text.includes("\0"));
}

function variablesReadBy(texts: Iterable<string>): string[] {
  return [...texts].flatMap((text) => Array.from(text.matchAll(READ), ([, name]) => name));
}
