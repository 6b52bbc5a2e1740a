import type { Runner } from "../../api/runner.ts";
import { WORK_FOLDERS } from "../../files/work_folders.ts";
import { BuildError } from "../../platform/errors.ts";
import { leavesRoot, relativeTo } from "../../platform/file_system.ts";
import { askGit, git, type GitOptions } from "../../platform/git.ts";
import { abridge } from "../../platform/units.ts";

const STATUS = ["status", "--porcelain", "-z", "--no-renames"];

/** The paths that git neither tracks nor ignores, but for the work folders and reports. None without a repository. */
export async function untrackedFiles(runner: Runner): Promise<string[]> {
  const options = optionsOf(runner);
  const reports = [runner.globalParams.summary, runner.globalParams.report].filter((path) => path !== undefined);
  const prefix = await askGit(["rev-parse", "--show-prefix"], options);
  const inside = reports.map((path) => relativeTo(options.cwd, path)).filter((path) => !leavesRoot(path));
  const spared = inside.map((path) => `:(exclude,literal)${path}`);
  const status = await askGit([...STATUS, "--untracked-files=normal", "--", ":/", ...spared], options) ?? "";
  return status.split("\0").filter((entry) => entry.startsWith("?? ")).map(pathOf)
    .filter((path) => !WORK_FOLDERS.some((folder) => path.startsWith(`${prefix}${folder}/`)));
}

/**
 * Rejects if the working tree differs from its commit. To allow what the build itself makes, pass what
 * {@link untrackedFiles} gave just after clean.
 */
export async function requireCleanTree(runner: Runner, untracked?: readonly string[]): Promise<void> {
  const status = await git([...STATUS, "--untracked-files=no"], optionsOf(runner));
  untracked ??= await untrackedFiles(runner);
  const changed = [...status.split("\0").filter(Boolean).map(pathOf), ...untracked].map((path) => `"${path}"`);
  if (changed.length === 0) return;
  throw new BuildError(`The working tree has changes that are not committed: ${abridge(changed, 5)}`, {
    remedy: "Commit or remove them. If the build or the server writes them, add them to .gitignore.",
  });
}

function optionsOf({ root, env, abortSignal }: Runner): GitOptions {
  return { cwd: root, env, signal: abortSignal };
}

function pathOf(entry: string): string {
  return entry.slice("?? ".length);
}
