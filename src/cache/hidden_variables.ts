import { resolve } from "@std/path";
import { readText } from "../formats/text.ts";
import { attempt, type ExecutionError } from "../platform/errors.ts";

/** A shell sets these for itself, so no command misses them. */
const SHELL_VARIABLES = new Set(["PWD", "OLDPWD", "SHLVL", "_"]);

const MAX_SCRIPTS = 4, MAX_SCRIPT_BYTES = 256 * 1024;

/** How shells, make, JavaScript, Ruby and Python read a variable. */
const READ = /(?:\$[{(]?|%|\$?\benv(?:iron)?(?:\.get|\.fetch)?[.:[(]["']?|\bgetenv\(["'])(\w+)/gi;

/** The hidden variables that a failed command shows a use for: in its arguments, its output or the script that it ran. */
export function missedVariables(hidden: readonly string[], { args, tail }: ExecutionError, cwd: string): string[] {
  const line = args.join(" ");
  const scripts = line.split(/\s+/).values().filter((word) => /[./]/.test(word))
    .map((word) => attempt(() => readText(resolve(cwd, word), MAX_SCRIPT_BYTES)))
    .filter((text) => text && !text.includes("\0")).take(MAX_SCRIPTS);
  const read = [...scripts].join("\n").matchAll(READ).map(([, name]) => name);
  const named = new Set([...`${line} ${tail}`.match(/\w{2,}/g) ?? [], ...read]);
  return hidden.filter((name) => named.has(name) && !SHELL_VARIABLES.has(name));
}
