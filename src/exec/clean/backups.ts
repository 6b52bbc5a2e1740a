import { join } from "@std/path";
import { sha256, sha256OfFile } from "../../files/hash.ts";
import { STATE_FOLDER } from "../../files/work_folders.ts";
import { copyTree, entriesOf, lstatOf, removeTree, withFolderOf } from "../../platform/file_system.ts";
import type { Trash } from "./trash.ts";

const NOTE = ".path";

/**
 * Copies of the user's files that clean left among a runner's outputs, as it leaves a tracked file with edits in it. They
 * are on disk, so the next build settles those of a killed one. Each has a name that no tool looks for, and a note of its
 * path beside it.
 */
export class Backups {
  readonly #root: string;
  readonly #folder: string;

  constructor(root: string) {
    this.#root = root;
    this.#folder = join(root, STATE_FOLDER, "backups");
  }

  async add(path: string): Promise<void> {
    const [original, copy, draft] = [
      join(this.#root, path),
      join(this.#folder, await sha256(path)),
      `${this.#folder}.tmp`,
    ];
    const info = lstatOf(original);
    if (!(info?.isFile || info?.isSymlink) || lstatOf(copy)) return;
    removeTree(draft);
    copyTree(original, draft);
    withFolderOf(copy, () => Deno.writeTextFileSync(copy + NOTE, path));
    Deno.renameSync(draft, copy);
  }

  /** Moves each copy whose file was overwritten or removed to the trash, and drops the others. */
  async settle(trash: Trash): Promise<void> {
    if (!lstatOf(this.#folder)) return;
    for (const { name } of entriesOf(this.#folder).filter(({ name }) => !name.endsWith(NOTE))) {
      const copy = join(this.#folder, name), path = Deno.readTextFileSync(copy + NOTE);
      const isIntact = await contentOf(join(this.#root, path)) === await contentOf(copy);
      if (!isIntact) trash.add(path, copy);
    }
    removeTree(this.#folder);
  }
}

async function contentOf(path: string): Promise<string | undefined> {
  const info = lstatOf(path);
  return info?.isSymlink ? `link ${Deno.readLinkSync(path)}` : info?.isFile ? await sha256OfFile(path) : undefined;
}
