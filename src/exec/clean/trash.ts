import { dirname, join } from "@std/path";
import { STATE_FOLDER } from "../../files/work_folders.ts";
import { attempt } from "../../platform/errors.ts";
import { ancestorsOf, entriesOf, lstatOf, moveTree, removeTree } from "../../platform/file_system.ts";
import { disguise, realNameOf, revealIn, SUFFIX } from "./disguise.ts";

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
  /** Whether it may hold the user's files. The newest batch then stays, and a full disk is no reason to drop any. */
  isPrecious: boolean;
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
    return new Trash(root, "trash", { days: 30, bytes: 1e9, isPrecious: true });
  }

  /** For files that a build very likely made. Nobody is told of them. */
  static shelfOf(root: string): Trash {
    return new Trash(root, "removed", { days: 7, bytes: 500e6, isPrecious: false });
  }

  /** For files that a build likely made, but that look like source. They wait here for a build to show which they are. */
  static heldOf(root: string): Trash {
    return new Trash(root, "held", { days: Infinity, bytes: Infinity, isPrecious: true });
  }

  /** Moves a path of the project here, or something that stands for it. */
  add(path: string, from: string = join(this.#root, path)): void {
    // A second version of one path needs a batch of its own.
    if (this.#batch && !isFree(join(this.#root, this.#batch), path)) this.#batch = undefined;
    const to = join(this.#root, this.#batch ??= this.#newBatch(), path);
    moveTree(from, to);
    disguise(to);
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
        isDirectory ? list(`${prefix}${name}/`) : {
          path: prefix + realNameOf({ name, isDirectory }),
          bytes: attempt(() => lstatOf(join(this.#root, folder, prefix, name)))?.size ?? 0,
        }
      );
    return list("");
  }

  /** Puts a batch back, and overwrites nothing. A path whose place is taken stays in the batch. */
  restore(batch: Batch): { restored: string[]; taken: string[] } {
    const restored: string[] = [], taken: string[] = [];
    this.#merge(batch, (path, from, isTaken) => {
      (isTaken ? taken : restored).push(path);
      if (isTaken) return;
      revealIn(from);
      moveTree(from, join(this.#root, path));
    });
    return { restored, taken };
  }

  /** Moves each path on, by whether the project has something there again. One that has nowhere to go stays. */
  release(to: { present: Trash; absent?: Trash }): void {
    for (const batch of this.batches()) {
      this.#merge(batch, (path, from, isTaken) => {
        const next = isTaken ? to.present : to.absent;
        if (!next || !lstatOf(from)) return;
        revealIn(from);
        next.add(path, from);
      });
    }
  }

  /** Visits the outermost paths of a batch that are not folders in the project too, and removes emptied folders. */
  #merge(batch: Batch, visit: (path: string, from: string, isTaken: boolean) => void): void {
    const merge = (prefix: string): void => {
      const folder = join(this.#root, batch.folder, prefix);
      for (const { name, isDirectory } of entriesOf(folder)) {
        const path = prefix + realNameOf({ name, isDirectory }), there = lstatOf(join(this.#root, path));
        if (there?.isDirectory && isDirectory) merge(`${path}/`);
        else visit(path, join(folder, name), there !== undefined || name.includes("\ufffd"));
      }
      if (entriesOf(folder).length === 0) removeTree(folder);
    };
    merge("");
    removeTree(this.#sizeFile(batch));
  }

  empty(): void {
    removeTree(join(this.#root, this.folder));
  }

  /** Removes the batches that are too old, then the largest until the rest fit: what people write is small. */
  async prune(): Promise<void> {
    const { days, isPrecious } = this.#bounds;
    const batches = this.batches().slice(isPrecious ? 1 : 0);
    const isOld = ({ timeMs }: Batch): boolean => Date.now() - timeMs > days * DAY_MS;
    batches.filter(isOld).forEach((batch) => this.#remove(batch));
    if (this.added.length === 0) return;
    const bytes = Math.min(this.#bounds.bytes, isPrecious ? Infinity : await freeBytesAt(this.#root));
    const sized = batches.filter((batch) => !isOld(batch)).map((batch) => ({ batch, size: this.#sizeOf(batch) }));
    let total = 0;
    for (const { batch, size } of sized.sort((a, b) => a.size - b.size)) {
      if ((total += size) > bytes) this.#remove(batch);
    }
  }

  /** Another user's files stay, and `bozo trash empty` says so. */
  #remove(batch: Batch): void {
    attempt(() => [this.#sizeFile(batch), join(this.#root, batch.folder)].forEach(removeTree));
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

async function freeBytesAt(folder: string): Promise<number> {
  const { statfsSync } = await import("node:fs");
  const disk = attempt(() => statfsSync(folder));
  return disk?.blocks ? disk.bavail * disk.bsize : Infinity;
}

/** Whether something can be put at a path under a folder, with no link on the way. */
function isFree(folder: string, path: string): boolean {
  const isAbsent = (path: string): boolean => !attempt(() => lstatOf(join(folder, path)));
  const canEnter = (above: string): boolean => lstatOf(join(folder, above))?.isDirectory ?? isAbsent(above + SUFFIX);
  return ancestorsOf(path).every(canEnter) && !lstatOf(join(folder, path)) && isAbsent(path + SUFFIX);
}
