import { dirname, join, resolve } from "@std/path";
import { BuildError, messageOf } from "./errors.ts";
import { leavesRoot, parentOf, readBytes, relativeTo, statOf } from "./files.ts";
import { git } from "./git.ts";
import { type IndexNames, parseGitIndex, sortedNames } from "./git_index.ts";

/** Whether git tracks a path itself, something under it, or neither. */
export type Tracking = "tracked" | "holds tracked" | "untracked";

const encoder = new TextEncoder(), decoder = new TextDecoder();
const IGNORES_CASE = Deno.build.os !== "linux";

/** Answers what git tracks in a project, by the repository nearest to each path, submodules included. */
export class TrackedFiles {
  readonly #root: string;
  readonly #repositoryOf = new Map<string, string | undefined>();
  readonly #names = new Map<string, IndexNames>();
  readonly #exists: (path: string) => boolean;

  /** `exists` can be a quicker way to find that a folder has no `.git`, which is asked of each one above a path. */
  constructor(root: string, exists: (path: string) => boolean = (path) => statOf(path) !== undefined) {
    this.#root = root;
    this.#exists = exists;
  }

  /** Reads what {@link of} needs to answer for these relative paths and all under them. */
  async load(paths: Iterable<string>): Promise<void> {
    for (const path of paths) {
      const repository = this.#repositoryAbove(path);
      if (repository && !this.#names.has(repository)) this.#names.set(repository, await readNames(repository));
    }
  }

  of(path: string): Tracking {
    const repository = this.#repositoryAbove(path);
    if (!repository) return "untracked";
    const names = this.#names.get(repository);
    // A repository inside a loaded path was not read: what it holds is kept.
    if (!names) return "tracked";
    const name = fold(repository === this.#root ? path : relativeTo(repository, join(this.#root, path)));
    const first = firstFrom(names, name);
    if (first === name) return "tracked";
    if (!first?.startsWith(name)) return "untracked";
    return firstFrom(names, name + "/")?.startsWith(name + "/") ? "holds tracked" : "untracked";
  }

  #repositoryAbove(path: string): string | undefined {
    return path === "" || leavesRoot(path)
      ? this.#nearest(dirname(join(this.#root, path)))
      : this.#nearestInside(parentOf(path));
  }

  /** Like `#nearest`, for a relative folder of the project, without the cost of making its path a normal one. */
  #nearestInside(folder: string): string | undefined {
    if (folder === "") return this.#nearest(this.#root);
    if (!this.#repositoryOf.has(folder)) {
      const isOne = this.#exists(`${this.#root}/${folder}/.git`);
      this.#repositoryOf.set(folder, isOne ? join(this.#root, folder) : this.#nearestInside(parentOf(folder)));
    }
    return this.#repositoryOf.get(folder);
  }

  #nearest(folder: string): string | undefined {
    if (!this.#repositoryOf.has(folder)) {
      const parent = dirname(folder);
      const found = this.#exists(`${folder}/.git`) ? folder : parent === folder ? undefined : this.#nearest(parent);
      this.#repositoryOf.set(folder, found);
    }
    return this.#repositoryOf.get(folder);
  }
}

function fold(name: string): string {
  return IGNORES_CASE ? name.normalize().toLowerCase() : name;
}

/** The index that was read last, which a process that builds again and again needs each time. */
let last: { stamp: string; names: IndexNames } | undefined;

async function readNames(repository: string): Promise<IndexNames> {
  let folder = join(repository, ".git");
  if (statOf(folder)?.isFile) folder = resolve(repository, Deno.readTextFileSync(folder).replace("gitdir:", "").trim());
  const file = join(folder, "index");
  const info = statOf(file);
  // Git replaces its index by a rename, so each version has an inode or a time of its own.
  const stamp = `${file} ${info?.ino} ${info?.size} ${info?.mtime?.getTime()} ${info?.birthtime?.getTime()}`;
  if (last?.stamp === stamp) return last.names;
  const bytes = readBytes(file);
  if (!bytes) return sortedNames([]);
  const parsed = parseGitIndex(bytes);
  if (parsed && !IGNORES_CASE) return (last = { stamp, names: parsed }).names;
  const names = parsed
    ? Array.from({ length: parsed.length }, (_, i) => decoder.decode(parsed.at(i)))
    : await askForNames(repository);
  return sortedNames(names.map((name) => encoder.encode(fold(name))));
}

async function askForNames(repository: string): Promise<string[]> {
  try {
    const env = Object.fromEntries(
      Object.entries(Deno.env.toObject()).filter(([name]) => !/^GIT_(DIR|INDEX|WORK)/.test(name)),
    );
    return (await git(["ls-files", "-z"], { cwd: repository, env })).split("\0").filter(Boolean);
  } catch (cause) {
    throw new BuildError(`Cannot tell which files git tracks in "${repository}": ${messageOf(cause)}`, {
      remedy: 'Nothing was deleted. Make "git ls-files" work there, and build again.',
    });
  }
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
