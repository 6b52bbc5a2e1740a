import { join } from "@std/path";
import { entriesOf, statOf } from "../../platform/file_system.ts";

/** Finds files in whatever letter case they were saved, as the systems that ignore case do. It lists a folder once. */
export class FileFinder {
  readonly #root: string;
  readonly #folders = new Map<string, Map<string, string[]>>();

  constructor(root: string) {
    this.#root = root;
  }

  /** The path of the file or folder as it is spelled on disk. */
  find(path: string): string | undefined {
    let found = "";
    for (const part of path.split("/").filter(Boolean)) {
      const names = this.#namesIn(found).get(foldName(part));
      if (!names) return undefined;
      found += (found && "/") + (names.includes(part) ? part : names[0]);
    }
    return statOf(join(this.#root, found)) && found;
  }

  #namesIn(folder: string): Map<string, string[]> {
    if (!this.#folders.has(folder)) {
      this.#folders.set(folder, Map.groupBy(entriesOf(join(this.#root, folder)).map(({ name }) => name), foldName));
    }
    return this.#folders.get(folder)!;
  }
}

/** The same for names that a file system may take for one. */
export function foldName(name: string): string {
  return name.normalize().toLowerCase();
}
