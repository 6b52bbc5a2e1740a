import { dirname, join } from "@std/path";
import type { FileIndex } from "../files/file_index.ts";
import { shortName } from "../files/hash.ts";
import { attempt } from "../platform/errors.ts";
import { entriesOf, removeTree, withFolderOf } from "../platform/file_system.ts";

/** The one folder that linters and test tools, which search the whole project, all pass over. */
const UNSEARCHED = "node_modules";

/**
 * Where clean puts the outputs of cached runners, so that a hit costs a rename and not a copy. Nothing here is
 * trusted: what comes back is compared with the stored result.
 */
export class OutputStash {
  readonly #folder: string;
  readonly #index: FileIndex;
  readonly #names: Set<string>;

  constructor(folder: string, index: FileIndex) {
    this.#folder = join(folder, UNSEARCHED);
    this.#index = index;
    this.#names = new Set(entriesOf(this.#folder).map(({ name }) => name));
  }

  /** Moves an output here, or removes it where it cannot be moved. */
  take(label: string, output: string): void {
    const name = nameOf(label, output);
    const [from, to] = [this.#index.absolute(output), join(this.#folder, name)];
    if (this.#names.delete(name)) removeTree(to);
    try {
      withFolderOf(to, () => this.#index.rename(output, from, to));
      this.#names.add(name);
    } catch {
      // Another file system, or a read-only folder. The store has a copy.
      removeTree(from);
    }
  }

  /** Moves an output back, if it is here and its place is free. */
  giveBack(label: string, output: string): boolean {
    const name = nameOf(label, output);
    const to = this.#index.absolute(output);
    if (!this.#names.has(name) || this.#index.stat(to, false) !== undefined) return false;
    withFolderOf(to, () => this.#index.rename(output, `${this.#folder}/${name}`, to));
    return this.#names.delete(name);
  }

  /** Removes the outputs of a runner that is about to make new ones. */
  drop(label: string): void {
    const owner = shortName(label);
    for (const name of this.#names) if (name.startsWith(owner)) attempt(() => this.#remove(name));
  }

  /** Removes all but the outputs of these runners. */
  keepOnly(labels: readonly string[]): void {
    const kept = new Set(labels.map(shortName));
    for (const name of this.#names) if (!kept.has(name.split("-")[0])) this.#remove(name);
    // Version 0.1.0 keeps them one folder up.
    const above = dirname(this.#folder);
    for (const { name } of entriesOf(above)) if (name !== UNSEARCHED) removeTree(join(above, name));
  }

  #remove(name: string): void {
    this.#names.delete(name);
    removeTree(join(this.#folder, name));
  }
}

function nameOf(label: string, output: string): string {
  return `${shortName(label)}-${shortName(output)}`;
}
