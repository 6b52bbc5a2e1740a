import { WORK_FOLDERS } from "../../files/work_folders.ts";
import { BuildError } from "../../platform/errors.ts";
import { leavesRoot, relativeTo } from "../../platform/file_system.ts";
import { askGit, git, type GitOptions } from "../../platform/git.ts";
import { abridge } from "../../platform/units.ts";

const STATUS = ["status", "--porcelain", "-z", "--no-renames"];

/** The paths that git neither tracks nor ignores, outside the build's own folders. None without a repository. */
export async function untrackedPaths(reports: readonly string[], options: GitOptions): Promise<string[]> {
  const prefix = await askGit(["rev-parse", "--show-prefix"], options);
  const inside = reports.map((path) => relativeTo(options.cwd, path)).filter((path) => !leavesRoot(path));
  const spared = inside.map((path) => `:(exclude,literal)${path}`);
  const status = await askGit([...STATUS, "--untracked-files=normal", "--", ":/", ...spared], options) ?? "";
  return status.split("\0").filter((entry) => entry.startsWith("?? ")).map(pathOf)
    .filter((path) => !WORK_FOLDERS.some((folder) => path.startsWith(`${prefix}${folder}/`)));
}

/** A tag says that the release was made from its commit, which is not so if anything else went into the build. */
export async function checkCommitted(untracked: readonly string[], options: GitOptions): Promise<void> {
  const status = await git([...STATUS, "--untracked-files=no"], options);
  const changed = [...status.split("\0").filter(Boolean).map(pathOf), ...untracked].map((path) => `"${path}"`);
  if (changed.length === 0) return;
  throw new BuildError(`The working tree has changes that are not committed: ${abridge(changed, 5)}`, {
    remedy: "Commit or remove them. If the build or the server writes them, add them to .gitignore.",
  });
}

function pathOf(entry: string): string {
  return entry.slice("?? ".length);
}
