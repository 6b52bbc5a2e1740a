import { join } from "@std/path";
import { BuildError, messageOf } from "../system/errors.ts";
import { entriesOf, lstatOf, removeTree } from "../system/files.ts";
import { type FindOptions, findPaths, PRIVATE_NAMES } from "../system/find_files.ts";
import { isPattern } from "../system/glob_pattern.ts";
import type { GlobPosition } from "../system/glob_position.ts";
import { TrackedFiles } from "../system/tracked_files.ts";
import { WORK_FOLDERS } from "../system/work_folders.ts";
import type { Build } from "./build.ts";

/** Removes declared outputs and the work folders, but nothing that git tracks and nothing behind a link. */
export async function clean(build: Build): Promise<void> {
  const { plan: { claims, clean: patterns }, loaded: { root }, caching } = build;
  const options: FindOptions = { outermost: true, kindAt: caching && ((path) => caching.kindAt(path)) };
  const outputs = [...findPaths(root, claims.globs, options)];
  const others = [...findPaths(root, patterns.removed, options)].map(({ path }) => path);
  const sweeper = new Sweeper(root, new TrackedFiles(root, caching && ((path) => caching.exists(path))));
  await sweeper.load(outputs.map(({ path }) => path), others);
  for (const { path, kind } of outputs) {
    const { owner, pattern } = claims.all[claims.globs.at(path)!.completed[0]];
    const spared = [patterns.spared.at(path)];
    // A file may be one that bozo itself reads, as VERSION is.
    const mayLinger = kind === "folder" && path === pattern && !isPattern(pattern) &&
      !patterns.removed.at(path) && !patterns.stores.at(path);
    if (!owner.cached || !sweeper.isAllOurs(path, spared)) sweeper.remove(path, spared);
    else if (mayLinger) caching!.lingering.add(path, owner);
    else caching!.aside.take(owner.label, path);
  }
  for (const path of others) {
    // A pattern that names a resolver's store means it. One that only leads into it does not.
    const store = patterns.stores.at(path);
    sweeper.remove(path, [patterns.spared.at(path), store?.completed.length ? undefined : store]);
  }
}

/** Where the patterns that spare something stand at a path. */
type Spared = readonly (GlobPosition | undefined)[];

/** Removes paths, less what is tracked or spared in them. */
class Sweeper {
  readonly #root: string;
  readonly #tracked: TrackedFiles;
  /** Checkouts that are the user's, as `dist` is when it holds a pages branch. A build's own clones are not. */
  #checkouts: string[] = [];

  constructor(root: string, tracked: TrackedFiles) {
    this.#root = root;
    this.#tracked = tracked;
  }

  async load(outputs: readonly string[], others: readonly string[]): Promise<void> {
    const gitIn = (path: string): Deno.FileInfo | undefined =>
      this.#isFolder(path) ? lstatOf(join(this.#root, path, ".git")) : undefined;
    const inWorkFolders = others.filter((path) => WORK_FOLDERS.includes(path) && this.#isFolder(path)).flatMap((
      folder,
    ) =>
      entriesOf(join(this.#root, folder)).filter(({ isDirectory }) => isDirectory).map(({ name }) =>
        `${folder}/${name}`
      )
    );
    // A worktree has a file for its `.git`, where a clone has a folder.
    this.#checkouts = [...others.filter(gitIn), ...inWorkFolders.filter((path) => gitIn(path)?.isFile)];
    await this.#tracked.load([...outputs, ...others, ...this.#checkouts.map((path) => `${path}/.git`)]);
  }

  /** Whether a path can go as a whole. */
  isAllOurs(path: string, spared: Spared): boolean {
    return this.#tracked.of(path) === "untracked" &&
      !this.#checkouts.some((checkout) => `${checkout}/`.startsWith(`${path}/`)) &&
      !spared.some((position) => this.#holdsMatch(path, position));
  }

  remove(path: string, spared: Spared): void {
    const absolute = join(this.#root, path);
    if (this.#tracked.of(path) === "tracked" || spared.some((position) => position?.included)) return;
    if (this.isAllOurs(path, spared) || !this.#isFolder(path)) return removeWhole(absolute);
    for (const { name } of entriesOf(absolute)) {
      if (!PRIVATE_NAMES.has(name)) this.remove(`${path}/${name}`, spared.map((position) => position?.step(name)));
    }
    if (entriesOf(absolute).length === 0) removeWhole(absolute);
  }

  #holdsMatch(path: string, position: GlobPosition | undefined): boolean {
    if (!position || position.included) return position !== undefined;
    return this.#isFolder(path) &&
      entriesOf(join(this.#root, path)).some(({ name }) => this.#holdsMatch(`${path}/${name}`, position.step(name)));
  }

  #isFolder(path: string): boolean {
    return lstatOf(join(this.#root, path))?.isDirectory ?? false;
  }
}

function removeWhole(path: string): void {
  try {
    removeTree(path);
  } catch (cause) {
    // A mount point can be emptied, but not removed.
    if (lstatOf(path)?.isDirectory && entriesOf(path).length === 0) return;
    throw new BuildError(`Cannot clean "${path}": ${messageOf(cause)}`, {
      remedy: "Close what has it open, or remove it with the rights of its owner.",
      cause,
    });
  }
}
