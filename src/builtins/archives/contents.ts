import { join, resolve } from "@std/path";
import type { Runner } from "../../api/runner.ts";
import { onlyExclude, patternsOr, patternsUnder } from "../../files/file_patterns.ts";
import { findPaths } from "../../files/find_files.ts";
import { isPattern } from "../../files/glob_pattern.ts";
import { Globs } from "../../files/globs.ts";
import { sha256, sha256OfFile } from "../../files/hash.ts";
import { listProjectFiles } from "../../files/project_files.ts";
import { missingSubmodules, refuseMissing } from "../../files/submodules.ts";
import { WORK_FOLDERS } from "../../files/work_folders.ts";
import type { Member } from "../../formats/archives/members.ts";
import { readManifest } from "../../kit/checks/manifest.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { ancestorsOf, entriesOf, leavesRoot, lstatOf, relativeTo, statOf } from "../../platform/file_system.ts";

/** What an archive's settings say that it holds. */
export interface Selection {
  folder: string;
  /** Relative to `folder`. */
  globs: string[];
  /** The pattern of the archive itself, relative to the root. */
  ownOutput?: string;
}

/** With more files than this, it is cheaper to name what is left out than each file that is not. */
const MAX_NAMED_INPUTS = 2000;

/** Declares what the archive will hold as the runner's inputs. */
export async function declareContents(runner: Runner, selection: Selection): Promise<void> {
  if (!isProjectsOwn(runner, selection)) {
    const folder = relativeTo(runner.root, selection.folder) || ".";
    runner.inputs(...patternsUnder(folder, patternsOr(selection.globs, ".")));
    return;
  }
  // Listing the project is left to the builds that get as far as this runner.
  const reached = ["package", "publish"].includes(runner.globalParams.step);
  const inputs = reached ? patternsFor(runner.root, await projectFiles(runner, selection)) : ["."];
  for (const pattern of inputs) runner.inputs(pattern);
  // Earlier steps may add files, and what git ignores can change with no input changing.
  runner.valueInput("the list of the project's files", async () => {
    const declared = new Globs(runner.root, inputs);
    const lines: string[] = [];
    for (const path of await projectFiles(runner, selection)) {
      lines.push(declared.matches(path) ? path : `${path}\0${await identityOf(join(runner.root, path))}`);
    }
    return await sha256(lines.join("\0\0"));
  });
}

/** The entries of an archive. Only their names are held, as there may be a great many. */
export interface Contents {
  /** In the order of their names, each folder before its content. */
  members: Iterable<Member>;
  entries: number;
  files: number;
}

/** What the archive holds as things stand, under `prefix`. */
export async function contentsOf(runner: Runner, selection: Selection, prefix: string): Promise<Contents> {
  const base = resolve(runner.root, selection.folder);
  await requireSubmodules(runner, selection);
  const paths = isProjectsOwn(runner, selection)
    ? await projectFiles(runner, selection)
    : matchedPaths(runner, selection);
  const files = paths.filter((path) => !path.endsWith("/"));
  if (files.length === 0) {
    throw new ConfigurationError(`There are no files to pack in "${selection.folder}"`, {
      remedy: "Check from() and files(), and that an earlier step makes the files.",
    });
  }
  const folders = new Set<string>();
  for (const path of paths) for (const folder of ancestorsOf(path)) folders.add(`${folder}/`);
  const sorted = [...folders, ...files].sort();
  const start = prefix && `${prefix}/`;

  function* members(): Generator<Member> {
    for (const name of ancestorsOf(start)) yield { name };
    for (const path of sorted) {
      yield path.endsWith("/") ? { name: start + path.slice(0, -1) } : { name: start + path, path: `${base}/${path}` };
    }
  }

  return { members: members(), entries: ancestorsOf(start).length + sorted.length, files: files.length };
}

/** Refuses a selection that could take files from a submodule which is not checked out. */
async function requireSubmodules(runner: Runner, selection: Selection): Promise<void> {
  const { root, env, buildConfiguration: { settings } } = runner;
  const base = resolve(root, selection.folder);
  const globs = new Globs(base, patternsOr(selection.globs, "."));
  const missing = await missingSubmodules(root, {
    exclude: isProjectsOwn(runner, selection) ? settings.exclude : [],
    env,
  });
  const needed = missing.filter((submodule) => {
    if (!leavesRoot(relativeTo(join(root, submodule), base))) return true;
    const path = relativeTo(base, join(root, submodule));
    return !leavesRoot(path) && globs.at(path) !== undefined;
  });
  refuseMissing(needed, 'name it in files("!…")');
}

function isProjectsOwn({ root }: Runner, { folder, globs }: Selection): boolean {
  return relativeTo(root, folder) === "" && onlyExclude(globs);
}

async function projectFiles(runner: Runner, { globs, ownOutput }: Selection): Promise<string[]> {
  const { root, env, buildConfiguration } = runner;
  const paths = readManifest(root) ?? await listProjectFiles(root, buildConfiguration.settings.exclude, env);
  const leftOut = new Globs(root, [...globs.map((glob) => glob.slice(1)), ownOutput ?? []].flat());
  return paths.filter((path) => !leftOut.matches(path));
}

/** The paths of folders end in a slash. */
function matchedPaths({ root }: Runner, selection: Selection): string[] {
  const base = resolve(root, selection.folder);
  if (!statOf(base)?.isDirectory) {
    throw new ConfigurationError(`from("${selection.folder}") names no folder`, {
      remedy: "Check the path, and that an earlier step makes that folder. Single files are named with files().",
    });
  }
  const globs = new Globs(base, patternsOr(selection.globs, "."));
  const { ownOutput = "" } = selection;
  const itself = new Globs(root, ownOutput ? [ownOutput] : []);
  // The folder for the archive itself was made only a moment ago, and counts only if it holds other files.
  const forOutput = ancestorsOf(ownOutput);
  const above = relativeTo(root, base);
  const paths: string[] = [];
  for (const { path, kind } of findPaths(base, globs)) {
    const fromRoot = above ? `${above}/${path}` : path;
    if (!itself.matches(fromRoot) && !forOutput.includes(fromRoot)) paths.push(kind === "folder" ? `${path}/` : path);
  }
  const [unmatched] = globs.unmatched();
  if (unmatched === undefined) return paths;
  throw new ConfigurationError(`files("${unmatched}") matches nothing in "${selection.folder}"`, {
    remedy: "Correct the pattern, which is relative to from(), or take it out.",
  });
}

/** Input patterns that match these files, and little else. */
function patternsFor(root: string, files: readonly string[]): string[] {
  // Naming each file keeps ignored ones that the build adds out of the key. Where nothing is ignored, what the build
  // adds will be packed, and is better covered from the start. At the start of a pattern, `!` would exclude.
  if (files.length <= MAX_NAMED_INPUTS && statOf(join(root, ".gitignore"))) {
    return files.map((path) => path.replace(/^[!\s]/, "?"));
  }
  const folders = new Set(files.flatMap(ancestorsOf));
  const listed = new Set([...files, ...folders]);
  const others = ["", ...[...folders].map((folder) => `${folder}/`)]
    .flatMap((prefix) => entriesOf(join(root, prefix)).map(({ name }) => prefix + name))
    .filter((path) => !listed.has(path) && !isPattern(path));
  const workFolders = WORK_FOLDERS.filter((folder) => !listed.has(folder));
  return [".", ...[...others, ...workFolders].map((path) => `!${path}`)];
}

async function identityOf(path: string): Promise<string> {
  const info = lstatOf(path);
  if (info?.isSymlink) return `link ${Deno.readLinkSync(path)}`;
  return info?.isFile ? `${(info.mode ?? 0) & 0o100} ${await sha256OfFile(path)}` : "none";
}
