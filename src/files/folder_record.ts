import { STAT_WORDS } from "./file_stat.ts";

/** An entry's record is its stat, a word of flags, and the SHA-256 of its content. */
export const FLAGS = STAT_WORDS, HASH = FLAGS + 1, RECORD_WORDS = HASH + 8;

/** The low bits of the flags say what the folder's listing called the entry. */
export const KIND_MASK = 3, IS_FILE = 0, IS_FOLDER = 1, IS_LINK = 2, IS_OTHER = 3;
/** The hash holds for as long as the stat is the same. */
export const TRUSTED = 4;

/** What the index remembers of one folder. */
export class FolderRecord {
  /** The folder's own stat when it was listed; absent if `names` may be incomplete or out of date. */
  stat?: number[];
  /** The day on which a build last looked here. */
  day = 0;
  records: Int32Array;
  /** For each entry, the epoch in which it was last examined. Never saved. */
  examined: Int32Array;
  #joined?: string;
  #names?: string[];
  #slots?: Map<string, number>;

  constructor(joinedNames: string = "", records: Int32Array = new Int32Array()) {
    this.#joined = joinedNames;
    this.records = records;
    this.examined = new Int32Array(records.length / RECORD_WORDS);
  }

  get names(): readonly string[] {
    return this.#names ??= this.#joined ? this.#joined.split("\0") : [];
  }

  get joinedNames(): string {
    return this.#joined ??= this.names.join("\0");
  }

  get length(): number {
    return this.#names?.length ?? this.examined.length;
  }

  find(name: string): number | undefined {
    return (this.#slots ??= new Map(this.names.map((name, slot) => [name, slot]))).get(name);
  }

  /** The slot of an entry that was found without listing the folder. */
  slotFor(name: string): number {
    const known = this.find(name);
    if (known !== undefined) return known;
    const slot = this.#names!.push(name) - 1;
    this.#slots!.set(name, slot);
    this.#joined = this.stat = undefined;
    if (slot >= this.examined.length) {
      const { records, examined } = this;
      this.examined = new Int32Array(2 * slot + 1);
      this.records = new Int32Array(this.examined.length * RECORD_WORDS);
      this.examined.set(examined);
      this.records.set(records);
    }
    return slot;
  }

  /** A record for a new listing, with what this one knows of the names that are still there. */
  relisted(entries: readonly Deno.DirEntry[]): FolderRecord {
    const next = new FolderRecord("", new Int32Array(entries.length * RECORD_WORDS));
    next.#joined = undefined;
    next.#names = entries.map(({ name, isFile, isDirectory, isSymlink }, slot) => {
      const old = this.names[slot] === name ? slot : this.find(name);
      const at = slot * RECORD_WORDS;
      if (old !== undefined) {
        next.records.set(this.records.subarray(old * RECORD_WORDS, (old + 1) * RECORD_WORDS), at);
        next.examined[slot] = this.examined[old];
      }
      const kind = isSymlink ? IS_LINK : isDirectory ? IS_FOLDER : isFile ? IS_FILE : IS_OTHER;
      next.records[at + FLAGS] = next.records[at + FLAGS] & TRUSTED | kind;
      return name;
    });
    return next;
  }

  holdsOnlyFiles(): boolean {
    const { records } = this;
    for (let at = FLAGS; at < records.length; at += RECORD_WORDS) {
      if ((records[at] & KIND_MASK) !== IS_FILE) return false;
    }
    return true;
  }

  /** The bytes of an entry's hash, as a view. */
  hashBytes(slot: number): Uint8Array {
    return new Uint8Array(this.records.buffer, this.records.byteOffset + (slot * RECORD_WORDS + HASH) * 4, 32);
  }
}
