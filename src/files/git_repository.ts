import { join, resolve } from "@std/path";
import type { Env } from "../platform/env.ts";
import { BuildError, messageOf } from "../platform/errors.ts";
import { entriesOf, lstatOf, readBytes, relativeTo, statOf } from "../platform/file_system.ts";
import { askGit, git, type GitOptions, runGit } from "../platform/git.ts";
import { type IndexNames, parseGitIndex, sortedNames } from "./git_index.ts";

/** Whether git tracks a path itself, something under it, or neither. */
export type Tracking = "tracked" | "holds tracked" | "untracked";

/** Git's state should be there and cannot be read. */
export class UnreadableRepositoryError extends BuildError {
  override name = "UnreadableRepositoryError";
}

const encoder = new TextEncoder(), decoder = new TextDecoder();
const IGNORES_CASE = Deno.build.os !== "linux";

/** The index that was read last, which a process that builds again and again needs each time. */
let last: { version: string; names: IndexNames } | undefined;

/** One git work tree, and what its index holds. */
export class GitRepository {
  readonly workTree: string;
  readonly #gitDir: string;
  readonly #env: Env;
  #names?: IndexNames;

  constructor(workTree: string, env: Env, gitDir: string = gitDirOf(workTree)) {
    this.workTree = workTree;
    this.#gitDir = gitDir;
    this.#env = env;
  }

  /** The repository that `GIT_DIR` or `GIT_WORK_TREE` names, if one does. They are relative to `cwd`. */
  static async namedBy(env: Env, cwd: string): Promise<GitRepository | undefined> {
    if (!env.GIT_DIR && !env.GIT_WORK_TREE) return undefined;
    const [workTree, gitDir] = env.GIT_DIR && env.GIT_WORK_TREE
      ? [env.GIT_WORK_TREE, env.GIT_DIR].map((path) => resolve(cwd, path))
      : (await askGit(["rev-parse", "--show-toplevel", "--absolute-git-dir"], { cwd, env }))?.split("\n") ?? [];
    return workTree && statOf(workTree) ? new GitRepository(Deno.realPathSync(workTree), env, gitDir) : undefined;
  }

  /** The file that git holds while it changes the index, as during a checkout. */
  get lockFile(): string {
    return join(this.#gitDir, "index.lock");
  }

  async load(): Promise<void> {
    this.#names ??= await this.#readNames().catch((cause: unknown) => {
      throw new UnreadableRepositoryError(
        `Cannot tell which files git tracks in "${this.workTree}": ${messageOf(cause)}`,
        { remedy: 'Nothing was deleted. Make "git status" work there; "git reset" writes a missing index anew.' },
      );
    });
  }

  /** The answer for a path that is relative to the work tree. Before {@link load}, all counts as tracked. */
  trackingOf(path: string): Tracking {
    if (!this.#names) return "tracked";
    const name = fold(path);
    const first = firstFrom(this.#names, name);
    if (first === name) return "tracked";
    if (!first?.startsWith(name)) return "untracked";
    return firstFrom(this.#names, name + "/")?.startsWith(name + "/") ? "holds tracked" : "untracked";
  }

  /** Those of the absolute paths that git ignores; none if git cannot say. */
  async ignored(paths: readonly string[]): Promise<string[]> {
    const names = new Map(paths.map((path) => [`./${relativeTo(this.workTree, path)}`, path]));
    const input = [...names.keys(), ""].join("\0");
    const answer = await askGit(["check-ignore", "-z", "--stdin", "--no-index"], { ...this.#options, input });
    return answer?.split("\0").flatMap((name) => names.get(name) ?? []) ?? [];
  }

  /** Those of the absolute paths that are tracked, and as the index has them; none if git cannot say. */
  async unmodified(paths: readonly string[]): Promise<string[]> {
    const names = paths.map((path) => relativeTo(this.workTree, path));
    const tops = new Set(names.map((name) => `:(literal)${name.split("/", 1)[0]}`));
    const answer = await askGit(["ls-files", "-z", "-v", "--cached", "--modified", "--", ...tops], this.#options);
    // Each line starts with a letter: `H` for a file that git compares, and `C` once more if it has changed.
    const lines = new Set(answer?.split("\0"));
    return paths.filter((_, i) => lines.has(`H ${names[i]}`) && !lines.has(`C ${names[i]}`));
  }

  get #options(): GitOptions {
    const env = Object.entries(this.#env).filter(([name]) => !/^GIT_(INDEX_FILE|COMMON_DIR)$/.test(name));
    return {
      cwd: this.workTree,
      env: { ...Object.fromEntries(env), GIT_DIR: this.#gitDir, GIT_WORK_TREE: this.workTree },
    };
  }

  async #readNames(): Promise<IndexNames> {
    const file = join(this.#gitDir, "index");
    const info = statOf(file);
    if (!info) return await this.#requireNoCommit();
    // Git replaces its index by a rename, so each version has an inode or a time of its own.
    const version = `${file} ${info.ino} ${info.size} ${info.mtime?.getTime()} ${info.birthtime?.getTime()}`;
    if (last?.version === version) return last.names;
    const parsed = parseGitIndex(readBytes(file) ?? new Uint8Array());
    if (parsed && !IGNORES_CASE) return (last = { version, names: parsed }).names;
    const names = parsed
      ? Array.from({ length: parsed.length }, (_, i) => decoder.decode(parsed.at(i)))
      : (await git(["ls-files", "-z"], this.#options)).split("\0").filter(Boolean);
    return sortedNames(names.map((name) => encoder.encode(fold(name))));
  }

  /** Only a repository in which nothing was ever committed may lack an index. */
  async #requireNoCommit(): Promise<IndexNames> {
    if (!statOf(this.#gitDir)?.isDirectory) throw new BuildError(`its git folder "${this.#gitDir}" does not exist`);
    if (entriesOf(this.#gitDir).length === 0) return sortedNames([]);
    // Exit code 1 is for a branch with no commit yet.
    const { code } = await runGit(["rev-parse", "--quiet", "--verify", "HEAD"], this.#options);
    if (code === 1 || await git(["ls-tree", "HEAD"], this.#options) === "") return sortedNames([]);
    throw new BuildError("its index is missing");
  }
}

/** A worktree or submodule has a file that names its git folder. */
function gitDirOf(workTree: string): string {
  const path = join(workTree, ".git");
  return statOf(path)?.isFile ? resolve(workTree, Deno.readTextFileSync(path).replace("gitdir:", "").trim()) : path;
}

/** Whether a folder is a submodule of the repository around it, whose git folder then holds its own. */
export function isSubmodule(folder: string): boolean {
  return lstatOf(join(folder, ".git"))?.isFile === true && /[\\/]modules[\\/]/.test(gitDirOf(folder));
}

function fold(name: string): string {
  return IGNORES_CASE ? name.normalize().toLowerCase() : name;
}

/** The first name that is not before `name`. */
function firstFrom(names: IndexNames, name: string): string | undefined {
  const wanted = encoder.encode(name);
  let low = 0, high = names.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (names.compareAt(middle, wanted) < 0) low = middle + 1;
    else high = middle;
  }
  return low < names.length ? decoder.decode(names.at(low)) : undefined;
}
