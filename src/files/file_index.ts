import { isAbsolute } from "@std/path";
import { BuildError } from "../platform/errors.ts";
import { entriesOf } from "../platform/file_system.ts";
import * as stats from "./file_stat.ts";
import { FLAGS, FolderRecord, RECORD_WORDS, TRUSTED } from "./folder_record.ts";
import { hashAll, type HashJob, type HashOptions } from "./hash_queue.ts";
import { fastestReader } from "./linux_file_stat.ts";
import { readPacked, writePacked } from "./packed_file.ts";

const { CTIME, FILE, FOLDER, MODE, STAT_WORDS, TYPE_MASK } = stats;

/** A folder that no build looked at for this long is forgotten. */
const KEEP_DAYS = 14;

type SavedFolder = [prefix: string, joinedNames: string, length: number, day: number, stat?: number[]];

/**
 * Remembers each folder's listing and each file's hash, for as long as their stats stay the same.
 *
 * A file is examined once in an epoch, however many runners name it. Whoever may have changed files starts a new one
 * with {@link invalidate}. Folders are examined at every visit. A folder's prefix is its path and a slash, or `""`.
 */
export class FileIndex {
  /** The stat that {@link stat} read last. */
  readonly lastStat: Int32Array = new Int32Array(STAT_WORDS);
  readonly #root: string;
  readonly #reader: stats.FileStatReader;
  readonly #folders = new Map<string, FolderRecord>();
  readonly #today = Math.floor(Date.now() / 86_400_000);
  #epoch = 1;
  /** Roughly how many small files' worth of work the next build would repeat if the index were not saved. */
  #unsaved = 0;
  /** Tail of the mutex queue. */
  #queue: Promise<unknown> = Promise.resolve();
  /** How far the file system's clock is behind this machine's, as it can be on a network share. */
  clockLagMs = 0;

  constructor(root: string, options: { portable?: boolean } = {}) {
    this.#root = root;
    this.#reader = options.portable ? stats.PORTABLE_READER : fastestReader();
  }

  load(file: string): void {
    const packed = readPacked<SavedFolder[]>(file);
    let at = 0;
    packed?.header.forEach(({ 0: prefix, 1: names, 2: length, 3: day, 4: stat }) => {
      const folder = new FolderRecord(names, packed.words.subarray(at, at += length * RECORD_WORDS));
      folder.day = day;
      folder.stat = stat;
      this.#folders.set(prefix, folder);
    });
  }

  /** Writes the index, unless that would cost more than it spares the next build. */
  save(file: string): void {
    if (this.#unsaved === 0) return;
    const kept = [...this.#folders].filter(([, folder]) => this.#today - folder.day < KEEP_DAYS);
    if (this.#unsaved * 500 < kept.reduce((sum, [, folder]) => sum + folder.length, 0)) return;
    this.#unsaved = 0;
    writePacked(
      file,
      kept.map((
        [prefix, { joinedNames, length, day, stat }],
      ) => [prefix, joinedNames, length, day, stat]),
      kept.map(([, folder]) => folder.records.subarray(0, folder.length * RECORD_WORDS)),
    );
  }

  /** Has files examined again: those at or under these relative paths, or else all. */
  invalidate(paths?: Iterable<string>): void {
    if (!paths) return void this.#epoch++;
    for (const path of paths) {
      const [prefix, name] = split(path);
      const slot = this.#folders.get(prefix)?.find(name);
      if (slot !== undefined) this.#folders.get(prefix)!.examined[slot] = 0;
      for (const [under, folder] of this.#folders) if (under.startsWith(path + "/")) folder.examined.fill(0);
    }
  }

  absolute(path: string): string {
    return isAbsolute(path) ? path : `${this.#root}/${path}`;
  }

  /** Reads the stat of an absolute path into {@link lastStat}, and returns its type; `undefined` if nothing is there. */
  stat(path: string, follow: boolean): number | undefined {
    return this.#reader.read(path, follow, this.lastStat) ? this.lastStat[MODE] & TYPE_MASK : absent(path);
  }

  /** A folder's record, whose listing may be incomplete. */
  record(prefix: string): FolderRecord {
    let folder = this.#folders.get(prefix);
    if (!folder) this.#folders.set(prefix, folder = new FolderRecord());
    if (folder.day !== this.#today) this.#unsaved += folder.length;
    folder.day = this.#today;
    return folder;
  }

  /**
   * A folder's record with its current listing, and its stat in {@link lastStat}; `undefined` if it is no folder. With
   * `hasStat`, the stat is there already.
   */
  list(prefix: string, hasStat: boolean): FolderRecord | undefined {
    if (!hasStat && this.stat(this.absolute(prefix), true) !== FOLDER) return undefined;
    const known = this.record(prefix);
    if (known.stat && this.#isSame(known.stat, 0)) return known;
    // The listing has every write until now, and any later one changes a stat that has settled.
    const now = this.#now();
    const folder = known.relisted(entriesOf(this.absolute(prefix)));
    folder.day = this.#today;
    if (stats.isSettled(this.lastStat, now)) {
      folder.stat = [...this.lastStat];
      this.#unsaved += 1 + folder.length / 20;
    }
    this.#folders.set(prefix, folder);
    return folder;
  }

  /** Examines those files of a listed folder that are unchanged, if that can be done quickly. Returns whether all are. */
  confirm(prefix: string, folder: FolderRecord): boolean {
    if (folder.length <= 4) return false;
    const isDone = (): boolean => folder.examined.every((epoch) => epoch === this.#epoch);
    if (!isDone()) this.#reader.confirm?.(this.absolute(prefix), folder, this.#epoch);
    return isDone() && folder.holdsOnlyFiles();
  }

  isExamined(folder: FolderRecord, slot: number): boolean {
    return folder.examined[slot] === this.#epoch;
  }

  /**
   * Brings a file's record up to date with {@link lastStat}, adding a job if its hash is not known. The hash is read after
   * the stat, so a write in between shows up as a changed stat next time.
   */
  examine(folder: FolderRecord, slot: number, path: string, jobs: HashJob[]): void {
    const at = slot * RECORD_WORDS;
    const epoch = this.#epoch;
    if (folder.records[at + FLAGS] & TRUSTED && this.#isSame(folder.records, at)) {
      folder.examined[slot] = epoch;
      return;
    }
    folder.examined[slot] = 0;
    folder.records.set(this.lastStat, at);
    folder.records[at + FLAGS] &= ~TRUSTED;
    const settled = stats.isSettled(this.lastStat, this.#now());
    const size = stats.sizeOf(this.lastStat);
    const done = (hash: Uint8Array): void => {
      folder.hashBytes(slot).set(hash);
      folder.examined[slot] = epoch;
      if (!settled) return;
      folder.records[at + FLAGS] |= TRUSTED;
      this.#unsaved += 1 + size / 20_000;
    };
    jobs.push({ path, size, done });
  }

  /** Does the jobs that {@link examine} added. */
  hash(jobs: readonly HashJob[], options?: HashOptions): Promise<void> {
    return hashAll(jobs, options);
  }

  /** Runs work that holds on to records across awaits. Such work takes turns, as another walk could replace them. */
  exclusively<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => {});
    return result;
  }

  /** The hash, in hex, of the file at an absolute path; `undefined` if there is none. */
  async hashOf(path: string): Promise<string | undefined> {
    return await this.exclusively(async () => {
      if (this.stat(path, true) !== FILE) return undefined;
      const folder = this.record("\0" + path);
      const jobs: HashJob[] = [];
      this.examine(folder, folder.slotFor("file"), path, jobs);
      await this.hash(jobs);
      return folder.hashBytes(0).toHex();
    });
  }

  /** Renames an output to or from where it is set aside. A rename changes `ctime`, which must not cost a file its hash. */
  rename(output: string, from: string, to: string): void {
    const [prefix, name] = split(output);
    const folder = this.#folders.get(prefix);
    const at = (folder?.find(name) ?? -1) * RECORD_WORDS;
    // With whole seconds, a write just after the rename that puts the old mtime back would not show.
    const known = folder && at >= 0 && folder.records[at + FLAGS] & TRUSTED && folder.records[at + CTIME + 1] !== 0 &&
      this.stat(from, false) === FILE && stats.sizeOf(this.lastStat) > 1_000_000 && this.#isSame(folder.records, at);
    Deno.renameSync(from, to);
    if (!known || this.stat(to, false) !== FILE) return;
    folder.records.set(this.lastStat.subarray(CTIME, CTIME + 2), at + CTIME);
    this.#unsaved += stats.sizeOf(this.lastStat) / 20_000;
  }

  #now(): number {
    return Date.now() - this.clockLagMs;
  }

  #isSame(words: ArrayLike<number>, at: number): boolean {
    for (let i = 0; i < STAT_WORDS; i++) if (words[at + i] !== this.lastStat[i]) return false;
    return true;
  }
}

function split(path: string): [prefix: string, name: string] {
  const cut = path.lastIndexOf("/") + 1;
  return [path.slice(0, cut), path.slice(cut)];
}

/** A listing gives a name that is not Unicode in a form that finds nothing. That must not pass for a deleted file. */
function absent(path: string): undefined {
  if (path.includes("\ufffd")) throw new BuildError(`the name of "${path}" is not valid Unicode`);
}
