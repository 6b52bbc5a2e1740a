import { join, resolve } from "@std/path";
import type { Reason } from "../api/reason.ts";
import { findPaths } from "../files/find_files.ts";
import { shortName } from "../files/hash.ts";
import { STATE_FOLDER } from "../files/work_folders.ts";
import { entriesOf, lstatOf, removeTree, unlessAbsent, writeAtomically } from "../platform/file_system.ts";
import { DamagedEntryError, type Entry, parseEntry } from "./entry.ts";

/**
 * The marker for a store that a resolver left in place, such as `node_modules`. It stays in the checkout and names
 * the checkout, as such stores hold absolute paths.
 */
export class InstallMarker {
  readonly #root: string;
  readonly #file: string;

  constructor(root: string, label: string) {
    this.#root = root;
    this.#file = join(root, STATE_FOLDER, "last", shortName(label) + ".kept");
  }

  /** The last run's entry if it had this key, and why the run must be repeated all the same, if it must. */
  read(key: string, willBeGone: (path: string) => boolean): { entry: Entry; problem?: Reason } | undefined {
    const [root, text, ...paths] = unlessAbsent(() => Deno.readTextFileSync(this.#file))?.split("\0") ?? [];
    try {
      const entry = parseEntry(text ?? "", key);
      if (root !== this.#root) return { entry, problem: { kind: "moved" } };
      if (paths.pop() !== "end") return undefined;
      const gone = paths.find((path) => willBeGone(path) || !lstatOf(resolve(this.#root, path)));
      return { entry, problem: gone === undefined ? undefined : { kind: "gone", path: gone } };
    } catch (error) {
      if (error instanceof DamagedEntryError) return undefined;
      throw error;
    }
  }

  /** Called before a run: one that is cut short leaves a store that matches no key. */
  forget(): void {
    removeTree(this.#file);
  }

  write(entry: Entry, patterns: readonly string[]): void {
    const paths = [...findPaths(this.#root, patterns, { outermost: true })].flatMap(({ path }) =>
      this.#withContent(path)
    );
    writeAtomically(this.#file, [this.#root, JSON.stringify(entry), ...paths, "end"].join("\0"));
  }

  /** A path and the packages in it. Dot files are tools' scratch space; `@scope` is half of a package's name. */
  #withContent(path: string): string[] {
    const content = entriesOf(resolve(this.#root, path)).filter(({ name }) => name === ".bin" || name[0] !== ".");
    return [
      path,
      ...content.flatMap(({ name }) => name[0] === "@" ? this.#withContent(`${path}/${name}`) : `${path}/${name}`),
    ];
  }
}

/** What later keys know of a resolver's store. Flags are left out, so that build servers and laptops share results. */
export function installedDigestOf({ key, conditions }: Entry): string {
  return key + JSON.stringify(Object.entries(conditions).filter(([id]) => /^(program|version) /.test(id)));
}
