import { join } from "@std/path";
import type { Env } from "../platform/env.ts";
import { ancestorsOf, lstatOf } from "../platform/file_system.ts";
import { askGit, runGit } from "../platform/git.ts";
import { StartError } from "../platform/process.ts";
import { PRIVATE_NAMES } from "./find_files.ts";
import type { GlobPosition } from "./glob_position.ts";
import { Globs } from "./globs.ts";
import { walkTree } from "./walk_tree.ts";
import { WORK_FOLDERS } from "./work_folders.ts";

type IsExcluded = (path: string) => boolean;

const NEVER_LISTED = [...WORK_FOLDERS.map((folder) => `/${folder}/*`), ...PRIVATE_NAMES];
const UNTRACKED = ["--others", "--exclude-standard"];
/** Some of these only undo what a user's configuration may say. */
const GREP = ["-l", "-z", "--text", "--recurse-submodules", "--no-full-name", "--no-color", "-P"];

/**
 * The project's own files and links, as sorted relative paths: the tree less what git ignores, bozo's folders and the
 * `exclude` patterns. Where git cannot answer, the `.gitignore` files are read instead. A submodule that is not
 * checked out adds nothing; see `missingSubmodules`.
 */
export async function listProjectFiles(
  root: string,
  exclude: readonly string[],
  env: Env = Deno.env.toObject(),
): Promise<string[]> {
  const isExcluded = exclusion(root, exclude);
  return (await listTree(root, env, isExcluded)).filter((path) => !isExcluded(path)).sort();
}

/**
 * Those of the project's files in which a Perl pattern may match. Git searches on all cores, but only what it tracks:
 * all else is returned unsearched, as is everything where git cannot answer.
 */
export async function narrowProjectFiles(root: string, exclude: readonly string[], pattern: string): Promise<string[]> {
  const env = Deno.env.toObject();
  const options = { cwd: root, env: gitVariables(env) };
  const isIgnored = await askGit(["check-ignore", "."], options) !== undefined;
  const listing = askGit(["ls-files", "-z", ...UNTRACKED], options);
  const search = runGit(["grep", ...GREP, "-e", pattern], options).catch((error: unknown) => {
    if (!(error instanceof StartError)) throw error;
  });
  const [untracked, found] = await Promise.all([listing, search]);
  if (isIgnored || untracked === undefined || !found || found.code > 1) return await listProjectFiles(root, exclude);
  const isExcluded = exclusion(root, exclude);
  const files = await withInnerRepositories(namesIn(found.stdout + untracked), { folder: root, env, isExcluded });
  return [...new Set(files)].filter((path) => !isExcluded(path)).sort();
}

/** Tells whether a relative path is left out. As in `.gitignore`, a pattern with no inner slash holds at any depth. */
export function exclusion(root: string, exclude: readonly string[]): IsExcluded {
  const anchored = (pattern: string): string =>
    pattern.replace(/^(!?)(?:\/+|([^/]+\/?$))/, (_, not: string, name?: string) => name ? `${not}**/${name}` : not);
  const matchers = [NEVER_LISTED, exclude].filter((patterns) => patterns.length > 0)
    .map((patterns) => matcher(new Globs(root, patterns.map(anchored))));
  return (path) => matchers.some((matches) => matches(path));
}

/** `globs.matches` for many paths: neighbours share the work for their folder. */
function matcher(globs: Globs): (path: string) => boolean {
  let folder = "";
  let position: GlobPosition | undefined = globs.start;
  return (path) => {
    const cut = path.lastIndexOf("/") + 1;
    if (cut !== folder.length || !path.startsWith(folder)) position = globs.at(folder = path.slice(0, cut));
    return position?.step(path.slice(cut))?.included ?? false;
  };
}

/** The variables for asking git about a folder. In a git hook, those left out would point it at another. */
export function gitVariables(env: Env): Env {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !/^GIT_(DIR|INDEX|WORK)/.test(name)));
}

function namesIn(listing: string = ""): string[] {
  return listing.split("\0").slice(0, -1);
}

async function listTree(folder: string, env: Env, isExcluded: IsExcluded): Promise<string[]> {
  const options = { cwd: folder, env: gitVariables(env) };
  // Two of these visit every file or folder, so they run side by side.
  const [staged, deleted, untracked] = await Promise.all(
    [["-t", "--stage"], ["--deleted"], UNTRACKED].map((args) => askGit(["ls-files", "-z", ...args], options)),
  );
  // Git lists nothing for a project that lies in an ignored folder of some other repository.
  if (!staged && !untracked) return await walkTree(folder);
  const added = namesIn(untracked);
  // Git still lists a tracked file whose place a folder has taken.
  const gone = new Set([...namesIn(deleted), ...added.flatMap(ancestorsOf)]);
  const tracked = trackedIn(folder, staged, gone);
  if (tracked.some(leavesFolder)) return await walkTree(folder);
  return await withInnerRepositories([...tracked, ...added], { folder, env, isExcluded });
}

/** Asked inside a submodule that is not checked out, git answers for the outer repository, with that submodule. */
export function leavesFolder(listed: string): boolean {
  return listed.startsWith("./") || listed.startsWith("../");
}

/** Each record is `<tag> <mode> <hash> <stage>\t<path>`. A submodule is returned with a slash at its end. */
function trackedIn(folder: string, listing: string | undefined, gone: ReadonlySet<string>): string[] {
  const paths: string[] = [];
  for (const record of namesIn(listing)) {
    const path = record.slice(record.indexOf("\t") + 1) + (record.startsWith("160000", 2) ? "/" : "");
    // A file in conflict has several records, and one tagged `S` may lie outside a sparse checkout.
    if (path === paths.at(-1) || (gone.size > 0 && gone.has(path))) continue;
    if (record[0] !== "S" || lstatOf(join(folder, path))) paths.push(path);
  }
  return paths;
}

/** Git names a repository within its own as a folder, and does not enter it. */
async function withInnerRepositories(
  paths: string[],
  { folder, env, isExcluded }: { folder: string; env: Env; isExcluded: IsExcluded },
): Promise<string[]> {
  const files = paths.filter((path) => !path.endsWith("/"));
  for (const inner of paths.filter((path) => path.endsWith("/"))) {
    if (isExcluded(inner.slice(0, -1)) || !lstatOf(join(folder, inner))?.isDirectory) continue;
    for (const path of await listTree(join(folder, inner), env, () => false)) files.push(inner + path);
  }
  return files;
}
