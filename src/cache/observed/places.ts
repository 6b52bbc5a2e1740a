/**
 * Says what kind of place an absolute path lies in, and how a result names it so that it holds in another checkout too.
 * A name starts with `.` for the project's root, with `~` for the user's home, or with `/`. Nothing here reads the disk.
 *
 * @module
 */

import { relative, resolve } from "@std/path";
import { isHolder, isInPackageStore, isToolState, isToolStateInScratch } from "./tool_state.ts";

/** Where things lie on one machine, as real paths. */
export interface Layout {
  root: string;
  /** The checkout that holds the project, which may be the root itself. */
  repository?: string;
  home?: string;
  temporary: readonly string[];
  caches: readonly string[];
  /** Folders that programs reach by their absolute paths, as they do a toolchain's. */
  toolchains: readonly string[];
  /** The folders of `PATH`, and the installations that they belong to. */
  prefixes: readonly string[];
  /** The folders of tools that variables have moved, each with its usual name. */
  moved?: readonly (readonly [folder: string, usual: string])[];
  /** Bozo's own files outside `.bozo`. */
  own: readonly string[];
}

/** `elsewhere` is any place where a write matters, and that a hit could not bring back. */
export type Place = "project" | "temporary" | "cache" | "elsewhere";

const CACHE = "~/.cache";

const SYSTEM = [
  ...["/bin", "/sbin", "/lib", "/lib32", "/lib64", "/etc", "/opt", "/run", "/nix", "/snap", "/usr", "/var"],
  ...["/usr/bin", "/usr/sbin", "/usr/lib", "/usr/lib64", "/usr/libexec", "/usr/include", "/usr/share", "/usr/local"],
];

export function isAtOrUnder(path: string, folder: string | undefined): boolean {
  return folder !== undefined && path.startsWith(folder) &&
    (path.length === folder.length || path[folder.length] === "/" || folder === "/");
}

export function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf("/")) || "/";
}

export function childOf(folder: string, name: string): string {
  return folder === "/" ? `/${name}` : `${folder}/${name}`;
}

export class Places {
  readonly root: string;
  /** The folders above the root, nearest first. */
  readonly ancestors: string[] = [];
  readonly #layout: Layout;
  /** What lies in these is never reached by a way that starts at the root. */
  readonly #anchors: string[];

  constructor(layout: Layout) {
    const { root, home, temporary, caches, toolchains } = this.#layout = layout;
    this.root = root;
    for (let folder = root; folder !== "/";) this.ancestors.push(folder = folderOf(folder));
    this.#anchors = [...SYSTEM, ...toolchains, ...temporary, ...caches, ...home ? [home] : []]
      .filter((folder) => !isAtOrUnder(root, folder));
  }

  placeOf(path: string): Place {
    const { root, repository, home, temporary, caches } = this.#layout;
    if (isAtOrUnder(path, root)) return "project";
    // A checkout or a home may lie among temporary files or caches, and the other way round: the innermost counts.
    const [innermost] = [repository, home, ...temporary, ...caches].filter((folder) => isAtOrUnder(path, folder))
      .sort((a, b) => b!.length - a!.length);
    if (repository !== undefined && innermost === repository) return "elsewhere";
    const usual = this.#usualName(path);
    if (caches.some((folder) => isAtOrUnder(path, folder)) || isAtOrUnder(usual, CACHE) || isInPackageStore(usual)) {
      return "cache";
    }
    return temporary.includes(innermost!) ? "temporary" : "elsewhere";
  }

  /** Whether it is neither an input nor an output, whatever the build file says. */
  isIgnored(path: string): boolean {
    const { root, own, temporary, caches } = this.#layout;
    if (own.some((folder) => isAtOrUnder(path, folder) && !isAtOrUnder(root, folder))) return true;
    const usual = this.#usualName(path);
    if (isToolState(usual) || (isAtOrUnder(usual, CACHE) && isToolStateInScratch(usual.slice(CACHE.length + 1)))) {
      return true;
    }
    return !isAtOrUnder(path, root) &&
      [...temporary, ...caches].some((folder) =>
        isAtOrUnder(path, folder) && isToolStateInScratch(path.slice(folder.length + 1))
      );
  }

  /** Whether it is a folder that a tool may make for its own state. */
  holdsToolState(path: string): boolean {
    return isHolder(this.#usualName(path));
  }

  /** Whether it is a folder that every machine has in some form, so that its being there says nothing. */
  isGiven(path: string): boolean {
    const { root, home, temporary, caches } = this.#layout;
    return [root, home, ...temporary, ...caches].some((folder) => folder !== undefined && isAtOrUnder(folder, path));
  }

  /** Whether a tool that lists this folder may have come to it by `PATH`. */
  isPrefix(path: string): boolean {
    return this.#layout.prefixes.includes(path) && !isAtOrUnder(path, this.root);
  }

  isInRepository(path: string): boolean {
    return isAtOrUnder(path, this.#layout.repository);
  }

  isTemporaryFolder(path: string): boolean {
    return this.#layout.temporary.includes(path) && !this.isInRepository(path);
  }

  /**
   * The names under which a path counts. Nobody can tell whether a program came to a neighbour of the checkout by `..`
   * or by its absolute path, and another checkout may have other neighbours. So such a path has both names.
   */
  namesOf(path: string): string[] {
    const { root, home } = this.#layout;
    if (isAtOrUnder(path, root)) return ["." + path.slice(root.length)];
    const name = this.#absoluteName(path);
    const isToolsOwn = name.startsWith("~/.");
    if (this.isInRepository(path) && !(isToolsOwn && this.#layout.repository === home)) return [relative(root, path)];
    if (isToolsOwn || this.#anchors.some((folder) => isAtOrUnder(path, folder))) return [name];
    return [relative(root, path), name];
  }

  /** Where a name leads on this machine. */
  pathOf(name: string): string {
    const { root, home = "/nonexistent" } = this.#layout;
    if (name[0] === "/") return name;
    if (name[0] === "~") return home + name.slice(1);
    return name.startsWith("./") ? root + name.slice(1) : resolve(root, name);
  }

  /** The name under which the tables of tools' state know a path. */
  #usualName(path: string): string {
    const { root, moved = [] } = this.#layout;
    const [folder, usual] = moved.find(([folder]) => isAtOrUnder(path, folder)) ?? [root, "."];
    return isAtOrUnder(path, folder) ? usual + path.slice(folder.length) : this.#absoluteName(path);
  }

  #absoluteName(path: string): string {
    const { home } = this.#layout;
    return home !== "/" && isAtOrUnder(path, home) ? "~" + path.slice(home!.length) : path;
  }
}
