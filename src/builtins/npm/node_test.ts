import { join, toFileUrl } from "@std/path";
import { findFiles } from "../../files/find_files.ts";
import { isPattern } from "../../files/glob_pattern.ts";
import { NODE_DISCOVERY } from "./node_discovery.ts";
import { NODE_REPORTER } from "./node_reporter.ts";

/** Node's flags whose value can stand as a word of its own. */
const TAKES_VALUE =
  /^(-r|-C|--(require|import|loader|experimental-loader|conditions|env-file|test-(reporter(-destination)?|\w+-pattern|concurrency|timeout|shard|isolation|coverage-\w+|global-setup)))$/;

/** Whether a command is `node --test`, or `tsx --test`, which hands its flags to Node. */
export function isNodeTest(words: readonly string[]): boolean {
  return words.includes("--test") && words.slice(0, words.indexOf("--test")).some((word) => /^(node|tsx)$/.test(word));
}

/** A `node --test` command: all up to the last of its flags, and the paths after them. */
export function splitNodeTest(words: readonly string[]): { start: string[]; paths: string[] } {
  let end = words.indexOf("--test") + 1;
  while (words[end]?.startsWith("-")) end += TAKES_VALUE.test(words[end]) ? 2 : 1;
  return { start: words.slice(0, end), paths: words.slice(end) };
}

/** The paths of a script as its shell would hand them to Node. */
export function expandPaths(folder: string, paths: readonly string[]): string[] {
  return paths.flatMap((path) => {
    const found = isPattern(path) ? findFiles(folder, [path, "!**/node_modules"]) : [];
    return found.length > 0 ? found : path;
  });
}

/**
 * The options that make each of these commands write its results, however deep in a script it stands. `undefined` if
 * no one set of options suits them all: Node wants a destination for each reporter once there are two.
 */
export function reporterOptions(commands: readonly string[][], scratch: string): string | undefined {
  const additions = new Set(commands.map((words) => {
    const has = (flag: string): boolean => words.some((word) => word.split("=")[0] === flag);
    if (has("--test-reporter-destination")) return "";
    return `${has("--test-reporter") ? "" : " --test-reporter=spec"} --test-reporter-destination=stdout`;
  }));
  if (additions.size !== 1) return undefined;
  const reporter = join(scratch, "reporter.mjs");
  Deno.writeTextFileSync(reporter, NODE_REPORTER);
  return `--test-reporter=${toFileUrl(reporter)} --test-reporter-destination=stdout${[...additions][0]}`;
}

/** The option that keeps `node --test` from touching files that are no tests. */
export function discoveryOption(scratch: string): string {
  const module = join(scratch, "discovery.cjs");
  Deno.writeTextFileSync(module, NODE_DISCOVERY);
  return `--require=${JSON.stringify(module)}`;
}
