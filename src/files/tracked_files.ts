import { dirname, join } from "@std/path";
import { leavesRoot, lstatOf, parentOf, relativeTo } from "../platform/file_system.ts";
import { GitRepository, type Tracking } from "./git_repository.ts";

export interface TrackedFilesOptions {
  /** Default: this process's own. */
  env?: Readonly<Record<string, string>>;
  /** The folder from which a relative `GIT_DIR` or `GIT_WORK_TREE` starts. Default: the root. */
  cwd?: string;
  /** A quicker way to find that a folder has no `.git`, which is asked of each one above a path. */
  exists?(path: string): boolean;
}

/**
 * Answers what git tracks in a project. Each path is looked up in the repository nearest to it, submodules included, and
 * in the one that `GIT_DIR` names. Paths are relative to the root.
 */
export class TrackedFiles {
  readonly #root: string;
  readonly #options: Required<TrackedFilesOptions>;
  /** By folder: a relative one inside the project, else an absolute one. */
  readonly #nearestTo = new Map<string, GitRepository | undefined>();
  #named?: { repository?: GitRepository };

  constructor(root: string, options: TrackedFilesOptions = {}) {
    const { env = Deno.env.toObject(), cwd = root, exists = (path) => lstatOf(path) !== undefined } = options;
    this.#root = root;
    this.#options = { env, cwd, exists };
  }

  /** The repositories that answer for these paths. */
  async repositoriesOf(paths: Iterable<string>): Promise<Set<GitRepository>> {
    this.#named ??= { repository: await GitRepository.namedBy(this.#options.env, this.#options.cwd) };
    return new Set([...paths].flatMap((path) => this.#answering(path)));
  }

  /** Reads what {@link of} needs to answer for these paths and all under them. */
  async load(paths: Iterable<string>): Promise<void> {
    for (const repository of await this.repositoriesOf(paths)) await repository.load();
  }

  /** All in a repository that lies inside a loaded path, and was not itself loaded, counts as tracked. */
  of(path: string): Tracking {
    const answers = this.#answering(path).map((repository) =>
      repository.trackingOf(
        repository.workTree === this.#root ? path : relativeTo(repository.workTree, join(this.#root, path)),
      )
    );
    return answers.includes("tracked") ? "tracked" : answers.includes("holds tracked") ? "holds tracked" : "untracked";
  }

  /** Those of the paths that git ignores. */
  ignored(paths: readonly string[]): Promise<Set<string>> {
    return this.#ask("ignored", paths);
  }

  /** Those of the paths whose content git has. */
  unmodified(paths: readonly string[]): Promise<Set<string>> {
    return this.#ask("unmodified", paths);
  }

  async #ask(question: "ignored" | "unmodified", paths: readonly string[]): Promise<Set<string>> {
    await this.repositoriesOf([]);
    const found = new Set<string>();
    for (const [repository, group] of Map.groupBy(paths, (path) => this.#answering(path)[0])) {
      const answer = await repository?.[question](group.map((path) => join(this.#root, path))) ?? [];
      for (const path of answer) found.add(relativeTo(this.#root, path));
    }
    return found;
  }

  #answering(path: string): GitRepository[] {
    const isInside = path !== "" && !leavesRoot(path);
    const nearest = isInside ? this.#nearestInside(parentOf(path)) : this.#nearest(dirname(join(this.#root, path)));
    const named = this.#named?.repository;
    const found = nearest ? [nearest] : [];
    return named && !leavesRoot(relativeTo(named.workTree, join(this.#root, path))) ? [...found, named] : found;
  }

  /** Like `#nearest`, for a relative folder of the project, without the cost of making its path a normal one. */
  #nearestInside(folder: string): GitRepository | undefined {
    if (folder === "") return this.#nearest(this.#root);
    if (!this.#nearestTo.has(folder)) {
      this.#nearestTo.set(folder, this.#at(`${this.#root}/${folder}`) ?? this.#nearestInside(parentOf(folder)));
    }
    return this.#nearestTo.get(folder);
  }

  #nearest(folder: string): GitRepository | undefined {
    if (!this.#nearestTo.has(folder)) {
      const parent = dirname(folder);
      this.#nearestTo.set(folder, this.#at(folder) ?? (parent === folder ? undefined : this.#nearest(parent)));
    }
    return this.#nearestTo.get(folder);
  }

  #at(folder: string): GitRepository | undefined {
    return this.#options.exists(`${folder}/.git`) ? new GitRepository(folder, this.#options.env) : undefined;
  }
}
