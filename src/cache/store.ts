import { join } from "@std/path";
import { digest, digestFile, IN_MEMORY_LIMIT } from "../files/hash.ts";
import { attempt } from "../platform/errors.ts";
import { lstatOf, readBytes, removeTree, unlessAbsent, withFolderOf } from "../platform/file_system.ts";
import { writeAll } from "../platform/stdio.ts";
import { sleep } from "../platform/timers.ts";
import { parseSize } from "../platform/units.ts";
import { cacheFolder } from "../platform/user_folders.ts";
import { DamagedEntryError, type Entry, parseEntry } from "./entry.ts";

const DEFAULT_MAX_SIZE = "10 GB";

/** A file takes whole blocks of the disk, and that is what the size bound counts. */
export function sizeOnDisk(bytes: number): number {
  return Math.max(1, Math.ceil(bytes / 4096)) * 4096;
}

/**
 * The results of runs, shared by all of a user's checkouts and builds:
 *
 *     v1/entries/<key>.json    an {@link Entry}; its modification time is its last use
 *     v1/blobs/<a>/<hash>      content, under the first digit of its SHA-256
 *     v1/tmp/                  files being written, which then appear by rename
 *     v1/ledger                a line with the size of each addition
 *     v1/lock                  shared while blobs are in use; pruning holds it alone
 */
export class Store {
  readonly folder: string;
  readonly maxBytes: number;
  /** Whether this object has added anything. */
  grew = false;
  #unrecorded = 0;
  readonly #draftPrefix = crypto.randomUUID();
  #drafts = 0;
  /** The modes from which the umask takes nothing. */
  readonly #plainModes = new Set<number>();
  readonly #checked = new Set<string>();

  constructor(cacheFolder: string, maxBytes: number) {
    this.folder = join(cacheFolder, "v1");
    this.maxBytes = maxBytes;
  }

  /** The store that the variables, or else the settings, ask for. Nothing is created until it is written to. */
  static open(
    root: string,
    env: Readonly<Record<string, string>>,
    settings: { directory?: string; maxSize?: string | number } = {},
  ): Store {
    const maxBytes = env.BOZO_CACHE_MAX_SIZE
      ? parseSize(env.BOZO_CACHE_MAX_SIZE, "BOZO_CACHE_MAX_SIZE")
      : parseSize(settings.maxSize ?? DEFAULT_MAX_SIZE, "the setting cache.maxSize");
    return new Store(cacheFolder(root, env, settings.directory), maxBytes);
  }

  entryPath(key: string): string {
    return `${this.folder}/entries/${key}.json`;
  }

  blobPath(hash: string): string {
    return `${this.folder}/blobs/${hash[0]}/${hash}`;
  }

  /** Throws a {@link DamagedEntryError} for an entry that is there and cannot be used. */
  read(key: string): Entry | undefined {
    const text = unlessAbsent(() => Deno.readTextFileSync(this.entryPath(key)));
    return text === undefined ? undefined : parseEntry(text, key);
  }

  markUsed(key: string): void {
    const now = new Date();
    // A store that is read-only, or was just pruned, has still served this hit.
    attempt(() => Deno.utimeSync(this.entryPath(key), now, now));
  }

  /** Keeps pruning away until disposed, or with `alone` everyone else. Hold it from the first blob to the entry. */
  async lock(options: { alone?: boolean } = {}): Promise<Disposable> {
    const path = join(this.folder, "lock");
    const file = unlessAbsent(() => Deno.openSync(path)) ??
      withFolderOf(path, () => Deno.openSync(path, { append: true, create: true, read: true }));
    const alone = options.alone ?? false;
    while (!file.tryLockSync(alone)) await sleep(10);
    return file;
  }

  /** A folder on the store's disk, which keeps pruning away until `stack` ends. After a kill, pruning removes it. */
  async openScratch(stack: DisposableStack): Promise<string> {
    stack.use(await this.lock());
    const folder = join(this.folder, "tmp", crypto.randomUUID());
    Deno.mkdirSync(folder, { recursive: true });
    return stack.adopt(folder, removeTree);
  }

  hasBlob(hash: string, size: number): boolean {
    return lstatOf(this.blobPath(hash))?.size === size;
  }

  /** Adds a blob that `write` puts at the path it is given. Its hash is checked when it is read, not here. */
  async addBlob(hash: string, size: number, write: (path: string) => unknown): Promise<void> {
    await this.#add(this.blobPath(hash), write);
    this.#unrecorded += sizeOnDisk(size);
  }

  /** Takes in a file from the store's own disk that this build hashed as it wrote it, so that restoring it is a plain copy. */
  adoptBlob(hash: string, size: number, file: string): void {
    const path = this.blobPath(hash);
    withFolderOf(path, () => Deno.renameSync(file, path));
    this.grew = true;
    this.#unrecorded += sizeOnDisk(size);
    this.#checked.add(hash);
  }

  /** Adds an entry whose blobs are all there. */
  async addEntry(entry: Entry): Promise<void> {
    const text = JSON.stringify(entry);
    await this.#add(this.entryPath(entry.key), (path) => Deno.writeTextFileSync(path, text));
    Deno.writeTextFileSync(join(this.folder, "ledger"), `${this.#unrecorded + sizeOnDisk(text.length)}\n`, {
      append: true,
    });
    this.#unrecorded = 0;
  }

  /** A small blob's content, checked. */
  async readBlob(hash: string): Promise<Uint8Array> {
    const content = readBytes(this.blobPath(hash));
    if (content && (await digest(content)).toHex() === hash) return content;
    throw this.#damaged(hash);
  }

  /** Writes a blob's content, checked, to a path at which the caller has seen nothing. */
  async copyBlob({ hash, size, mode }: { hash: string; size: number; mode: number }, path: string): Promise<void> {
    if (this.#checked.has(hash)) {
      await Deno.copyFile(this.blobPath(hash), path);
      if (Deno.build.os !== "windows") Deno.chmodSync(path, mode);
      return;
    }
    const content = size <= IN_MEMORY_LIMIT ? await this.readBlob(hash) : undefined;
    if (!content && !this.hasBlob(hash, size)) throw this.#damaged(hash);
    using file = Deno.openSync(path, { write: true, createNew: true, mode });
    if (Deno.build.os !== "windows" && !this.#plainModes.has(mode)) {
      if ((file.statSync().mode! & 0o777) === mode) this.#plainModes.add(mode);
      else Deno.chmodSync(path, mode);
    }
    if (content) return writeAll(file, content);
    const found = await digestFile(this.blobPath(hash), (chunk) => writeAll(file, chunk));
    if (found.toHex() !== hash) throw this.#damaged(hash);
  }

  /** The size of the store by its ledger, which is never much below the truth. */
  recordedBytes(): number {
    const ledger = unlessAbsent(() => Deno.readTextFileSync(join(this.folder, "ledger"))) ?? "";
    return ledger.split("\n").reduce((sum, line) => sum + (/^\d*$/.test(line) ? Number(line) : Infinity), 0);
  }

  async #add(path: string, write: (path: string) => unknown): Promise<void> {
    if (this.#drafts === 0) Deno.mkdirSync(`${this.folder}/tmp`, { recursive: true });
    const draft = `${this.folder}/tmp/${this.#draftPrefix}-${this.#drafts++}`;
    try {
      await write(draft);
      withFolderOf(path, () => Deno.renameSync(draft, path));
      this.grew = true;
    } catch (error) {
      removeTree(draft);
      throw error;
    }
  }

  /** Removes a bad blob, so that the next run stores a good one. */
  #damaged(hash: string): DamagedEntryError {
    // It may be missing, or the store read-only.
    attempt(() => Deno.removeSync(this.blobPath(hash)));
    return new DamagedEntryError(`the stored file ${hash.slice(0, 12)} is missing or damaged`);
  }
}
