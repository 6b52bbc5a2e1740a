import { join } from "@std/path";
import type { FileIndex } from "../files/file_index.ts";
import { shortName } from "../files/hash.ts";
import { entriesOf, removeTree, withFolderOf } from "../platform/file_system.ts";

/**
 * Where clean puts the outputs of cached runners, so that a hit costs a rename and not a copy. Nothing here is
 * trusted: what comes back is compared with the stored result.
 */
export class OutputStash {
  readonly #folder: string;
  readonly #index: FileIndex;
  readonly #names: Set<string>;

  constructor(folder: string, index: FileIndex) {
    this.#folder = folder;
    this.#index = index;
    this.#names = new Set(entriesOf(folder).map(({ name }) => name));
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

  /** Removes all but the outputs of these runners. */
  keepOnly(labels: readonly string[]): void {
    const kept = new Set(labels.map(shortName));
    for (const name of this.#names) {
      if (!kept.has(name.split("-")[0]) && this.#names.delete(name)) removeTree(join(this.#folder, name));
    }
  }
}

function nameOf(label: string, output: string): string {
  return `${shortName(label)}-${shortName(output)}`;
}
