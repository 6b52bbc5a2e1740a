import { join } from "@std/path";
import type { Env } from "../platform/env.ts";
import { BuildError } from "../platform/errors.ts";
import { entriesOf } from "../platform/file_system.ts";
import { askGit } from "../platform/git.ts";
import { abridge } from "../platform/units.ts";
import { exclusion, gitVariables, leavesFolder } from "./project_files.ts";

const CHECK_OUT_SUBMODULES = 'Run "git submodule update --init --recursive"';

/** The submodules of a project, at any depth, whose files are not there. `exclude` or a sparse checkout excuses one. */
export async function missingSubmodules(
  root: string,
  { exclude = [], env = Deno.env.toObject() }: { exclude?: readonly string[]; env?: Env },
): Promise<string[]> {
  const isExcluded = exclusion(root, exclude);
  return (await missingUnder(root, env)).filter((path) => !isExcluded(path));
}

async function missingUnder(folder: string, env: Env): Promise<string[]> {
  const listing = await askGit(["ls-files", "-z", "-t", "--stage"], { cwd: folder, env: gitVariables(env) }) ?? "";
  const paths = Array.from(listing.matchAll(/(?:^|\0)[^S] 160000 [^\t]*\t([^\0]*)/g), ([, path]) => path);
  const missing: string[] = [];
  for (const path of new Set(paths.filter((path) => !leavesFolder(path)))) {
    const inner = join(folder, path);
    if (!await isCheckedOut(inner, env)) missing.push(path);
    else missing.push(...(await missingUnder(inner, env)).map((below) => `${path}/${below}`));
  }
  return missing;
}

/** The warning for work that goes on without these submodules; `effect` says what that may cost. */
export function missingWarning(paths: readonly string[], effect: string): string {
  return `${missingText(paths)}, so ${effect}. ${CHECK_OUT_SUBMODULES}, or add it to "exclude" in .bozo.yml.`;
}

function missingText(paths: readonly string[]): string {
  const names = abridge(paths.map((path) => JSON.stringify(path)), 10);
  return `${paths.length === 1 ? `The submodule ${names} is` : `The submodules ${names} are`} not checked out`;
}

/** Refuses to go on without these submodules. `leaveOut` says how the user does without one. */
export function refuseMissing(
  paths: readonly string[],
  leaveOut: string = 'add it to "exclude" in .bozo.yml',
): void {
  if (paths.length === 0) return;
  throw new BuildError(`${missingText(paths)}, so files would be missing`, {
    remedy: `${CHECK_OUT_SUBMODULES}. To leave a submodule out, ${leaveOut}.`,
  });
}

async function isCheckedOut(folder: string, env: Env): Promise<boolean> {
  const names = entriesOf(folder).map(({ name }) => name);
  if (!names.includes(".git")) return false;
  // An update that failed half-way leaves nothing but `.git`, and so does a commit with no files.
  return names.length > 1 || await askGit(["ls-tree", "HEAD"], { cwd: folder, env: gitVariables(env) }) === "";
}
