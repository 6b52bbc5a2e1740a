import { resolve } from "@std/path";
import { entriesOf, lstatOf } from "../platform/file_system.ts";
import type { GlobPosition } from "./glob_position.ts";
import { Globs } from "./globs.ts";

/** Folders that no pattern ever enters: git's, and bozo's own. */
export const PRIVATE_NAMES: ReadonlySet<string> = new Set([".git", ".bozo"]);

/** Something that a pattern matched. */
export interface FoundPath {
  /** Relative to the root, with forward slashes. */
  path: string;
  kind: "file" | "folder" | "link" | "other";
}

export interface FindOptions {
  /** Leaves out the content of a matched folder. */
  outermost?: boolean;
}

/**
 * Every path that the patterns match, in the order of their names, each folder before its content. Links are listed
 * and not followed.
 */
export function* findPaths(
  root: string,
  patterns: Globs | readonly string[],
  { outermost }: FindOptions = {},
): Generator<FoundPath> {
  /** What is still to be looked at, the next one last. */
  const waiting: { path: string; kind?: FoundPath["kind"]; position: GlobPosition }[] = [];
  const enter = (prefix: string, position: GlobPosition): void => {
    const add = (name: string, kind?: FoundPath["kind"]): void => {
      const next = PRIVATE_NAMES.has(name) ? undefined : position.step(name);
      if (next) waiting.push({ path: prefix + name, kind, position: next });
    };
    if (!position.onlyNames) entriesOf(resolve(root, prefix)).reverse().forEach((one) => add(one.name, kindOf(one)));
    const named = position.onlyNames ?? position.outsideNames;
    for (let i = named.length - 1; i >= 0; i--) add(named[i]);
  };

  const { start } = patterns instanceof Globs ? patterns : new Globs(root, patterns);
  start.seen = true;
  enter("", start);
  while (waiting.length > 0) {
    const { path, position, kind = kindOfInfo(lstatOf(resolve(root, path))) } = waiting.pop()!;
    if (!kind) continue;
    position.seen = true;
    if (position.included) yield { path, kind };
    if (kind === "folder" && !(position.included && outermost)) enter(path + "/", position);
  }
}

/** The relative paths of the files and links that the patterns match. */
export function findFiles(root: string, patterns: Globs | readonly string[]): string[] {
  const found: string[] = [];
  for (const { path, kind } of findPaths(root, patterns)) if (kind === "file" || kind === "link") found.push(path);
  return found;
}

function kindOfInfo(info: Deno.FileInfo | undefined): FoundPath["kind"] | undefined {
  return info && kindOf(info);
}

function kindOf(entry: Omit<Deno.DirEntry, "name">): FoundPath["kind"] {
  return entry.isSymlink ? "link" : entry.isDirectory ? "folder" : entry.isFile ? "file" : "other";
}
