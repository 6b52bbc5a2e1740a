import { dirname, join } from "@std/path";
import { STATE_FOLDER } from "../../files/work_folders.ts";
import { attempt } from "../../platform/errors.ts";
import { ancestorsOf, entriesOf, lstatOf, moveTree, removeTree } from "../../platform/file_system.ts";

/** What one build moved. Its folder has the project's layout. */
export interface Batch {
  name: string;
  /** Relative to the project's root. */
  folder: string;
  timeMs: number;
}

interface Bounds {
  days: number;
  bytes: number;
  /** Whether the newest batch stays whatever its age and size. */
  keepsNewest: boolean;
}

const DAY_MS = 86_400_000;
const BATCH_NAME = /^(\d{4}-\d\d-\d\d)T(\d\d)-(\d\d)-(\d\d\.\d{3})Z$/;

/** A folder under `.bozo/` that holds files for a while, in a batch for each build. */
export class Trash {
  /** Relative to the project's root. */
  readonly folder: string;
  /** What this object has moved into its batch. */
  readonly added: string[] = [];
  readonly #root: string;
  readonly #bounds: Bounds;
  #batch?: string;

  private constructor(root: string, name: string, bounds: Bounds) {
    this.folder = `${STATE_FOLDER}/${name}`;
    this.#root = root;
    this.#bounds = bounds;
  }

  /** For files that no build made. */
  static of(root: string): Trash {
    return new Trash(root, "trash", { days: 30, bytes: 1e9, keepsNewest: true });
  }

  /** For files that a build very likely made. Nobody is told of them. */
  static shelfOf(root: string): Trash {
    return new Trash(root, "removed", { days: 7, bytes: 500e6, keepsNewest: false });
  }

  /** Where a path of the project lies once it has been added. */
  placeOf(path: string): string {
    return join(this.#root, this.#batch ??= this.#newBatch(), path);
  }

  /** Moves a path of the project here, or something that stands for it. */
  add(path: string, from: string = join(this.#root, path)): void {
    // A second version of one path needs a batch of its own.
    if (this.#batch && !isFree(join(this.#root, this.#batch), path)) this.#batch = undefined;
    moveTree(from, this.placeOf(path));
    this.added.push(path);
  }

  /** Newest first. */
  batches(): Batch[] {
    return entriesOf(join(this.#root, this.folder)).reverse().flatMap(({ name }) => {
      const timeMs = BATCH_NAME.test(name) ? Date.parse(name.replace(BATCH_NAME, "$1T$2:$3:$4Z")) : NaN;
      return Number.isNaN(timeMs) ? [] : { name, folder: `${this.folder}/${name}`, timeMs };
    });
  }

  /** The files and links of a batch, by their paths in the project. */
  filesOf({ folder }: Batch): { path: string; bytes: number }[] {
    const list = (prefix: string): { path: string; bytes: number }[] =>
      (attempt(() => entriesOf(join(this.#root, folder, prefix))) ?? []).flatMap(({ name, isDirectory }) =>
        isDirectory
          ? list(`${prefix}${name}/`)
          : { path: prefix + name, bytes: lstatOf(join(this.#root, folder, prefix, name))?.size ?? 0 }
      );
    return list("");
  }

  /** Puts a batch back, and overwrites nothing. A path whose place is taken stays in the batch. */
  restore(batch: Batch): { restored: string[]; taken: string[] } {
    const restored: string[] = [], taken: string[] = [];
    const merge = (prefix: string): void => {
      const folder = join(this.#root, batch.folder, prefix);
      for (const { name, isDirectory } of entriesOf(folder)) {
        const path = prefix + name, there = lstatOf(join(this.#root, path));
        if (there?.isDirectory && isDirectory) merge(`${path}/`);
        else if (there || name.includes("\ufffd")) taken.push(path);
        else {
          moveTree(join(folder, name), join(this.#root, path));
          restored.push(path);
        }
      }
      if (entriesOf(folder).length === 0) removeTree(folder);
    };
    merge("");
    removeTree(this.#sizeFile(batch));
    return { restored, taken };
  }

  empty(): void {
    removeTree(join(this.#root, this.folder));
  }

  /** Removes the batches that are too old, then the largest until the rest fit: what people write is small. */
  prune(): void {
    const { days, bytes, keepsNewest } = this.#bounds;
    const batches = this.batches().slice(keepsNewest ? 1 : 0);
    const isOld = ({ timeMs }: Batch): boolean => Date.now() - timeMs > days * DAY_MS;
    batches.filter(isOld).forEach((batch) => this.#remove(batch));
    if (this.added.length === 0) return;
    const sized = batches.filter((batch) => !isOld(batch)).map((batch) => ({ batch, size: this.#sizeOf(batch) }));
    let total = 0;
    for (const { batch, size } of sized.sort((a, b) => a.size - b.size)) {
      if ((total += size) > bytes) this.#remove(batch);
    }
  }

  #remove(batch: Batch): void {
    [join(this.#root, batch.folder), this.#sizeFile(batch)].forEach(removeTree);
  }

  /** Measured once, and then noted beside the batch. */
  #sizeOf(batch: Batch): number {
    const noted = Number(attempt(() => Deno.readTextFileSync(this.#sizeFile(batch))));
    if (noted > 0) return noted;
    const size = this.filesOf(batch).reduce((sum, { bytes }) => sum + Math.max(bytes, 4096), 0);
    attempt(() => Deno.writeTextFileSync(this.#sizeFile(batch), String(size)));
    return size;
  }

  #sizeFile({ folder }: Batch): string {
    return join(this.#root, dirname(folder), `.${folder.slice(this.folder.length + 1)}.size`);
  }

  /** It sorts last even if the clock has gone back. */
  #newBatch(): string {
    const time = Math.max(Date.now(), (this.batches()[0]?.timeMs ?? 0) + 1);
    return `${this.folder}/${new Date(time).toISOString().replaceAll(":", "-")}`;
  }
}

/** Whether something can be put at a path under a folder, with no link on the way. */
function isFree(folder: string, path: string): boolean {
  return ancestorsOf(path).every((above) => lstatOf(join(folder, above))?.isDirectory ?? true) &&
    !lstatOf(join(folder, path));
}
