/**
 * An observed result is found in two steps. The task's key names the sets of things that its runs have read. What a set
 * finds now, with that key, is the key of a result. So an edit adds a result and no set, and old results stay reachable.
 *
 * A key has two lists of sets, each an entry without files: this machine's, and a copy of the remote cache's. A set is
 * stored in parts, so that tasks with the same toolchain or packages share those.
 *
 * @module
 */

import { sha256 } from "../../files/hash.ts";
import { attempt } from "../../platform/errors.ts";
import type { BlobName, Entry } from "../entry.ts";
import { slotOf } from "../key.ts";
import type { RemoteCache } from "../remote/remote_cache.ts";
import type { Store } from "../store.ts";
import type { ReadId } from "./interpret.ts";

/** How many sets a list holds. The oldest goes first. */
const MOST_SETS = 8;

const READ_ID = /^(?:(?:path|listing) [./~][^\0]*|(?:above|lookup) [^/\0]+)$/;

export interface ReadSet {
  parts: BlobName[];
  reads: ReadId[];
}

export class ReadSets {
  readonly #store: Store;
  readonly #remote?: RemoteCache;
  /** By hash. */
  readonly #parts = new Map<string, Promise<ReadId[] | undefined>>();
  #sharing: Promise<unknown> = Promise.resolve();

  constructor(store: Store, remote?: RemoteCache) {
    [this.#store, this.#remote] = [store, remote];
  }

  /** The sets of a key that are on this machine, the newest first. One that is damaged is passed over. */
  async *of(key: string): AsyncGenerator<ReadSet> {
    const listed = [key, remoteKey(key)].flatMap((name) => this.#list(name)?.readSets ?? []);
    for (const parts of new Map(listed.map((parts) => [idOf(parts), parts])).values()) {
      const reads = await Promise.all(parts.map(({ hash }) => this.#part(hash)));
      if (reads.every((part) => part !== undefined)) yield { parts, reads: reads.flat().sort() };
    }
  }

  /** Brings the remote cache's list here. */
  async fetch(key: string): Promise<boolean> {
    return await this.#remote?.fetch(remoteKey(key), ({ files }) => files.length === 0) ?? false;
  }

  /** What a run with this key did that cannot be observed, if one has. */
  whyUnobservable(key: string): string | undefined {
    return this.#list(key)?.unobservable;
  }

  async markUnobservable(key: string, what: string): Promise<void> {
    await this.#store.addEntry({ ...listFor(key, this.#list(key)?.readSets ?? []), unobservable: what });
  }

  async add(key: string, reads: ReadId[]): Promise<ReadSet> {
    using _lock = await this.#store.lock();
    const parts: BlobName[] = [];
    for (const part of Map.groupBy(reads, partOfSet).values()) {
      const content = new TextEncoder().encode(JSON.stringify(part)), size = content.length;
      const hash = await sha256(content);
      await this.#store.addBlob(hash, size, (path) => Deno.writeFileSync(path, content));
      parts.push({ hash, size });
    }
    await this.#putFirst(key, parts);
    return { parts, reads };
  }

  /** A set that has served counts as used, and lasts as long as the result does. */
  markUsed(key: string): void {
    for (const name of this.#remote ? [key, remoteKey(key)] : [key]) this.#store.markUsed(name);
  }

  /** Starts to add a set to the remote cache's list. If two builds do so at once, one's set is lost, which costs a miss. */
  share(key: string, { parts }: ReadSet): void {
    const remote = this.#remote;
    if (!remote?.writes) return;
    const sending = (async (): Promise<void> => {
      const theirs = await this.fetch(key) ? this.#list(remoteKey(key))?.readSets : undefined;
      if (!theirs?.some((set) => idOf(set) === idOf(parts))) remote.offer(await this.#putFirst(remoteKey(key), parts));
    })();
    this.#sharing = Promise.allSettled([this.#sharing, sending]);
  }

  /** Waits until all that is to be shared has been offered. */
  async finish(): Promise<void> {
    await this.#sharing;
  }

  async #putFirst(key: string, parts: BlobName[]): Promise<Entry> {
    const isWhole = (set: BlobName[]): boolean => set.every(({ hash, size }) => this.#store.hasBlob(hash, size));
    const others = this.#list(key)?.readSets?.filter((set) => idOf(set) !== idOf(parts) && isWhole(set)) ?? [];
    const list = listFor(key, [parts, ...others].slice(0, MOST_SETS));
    await this.#store.addEntry(list);
    return list;
  }

  #list(key: string): Entry | undefined {
    return attempt(() => this.#store.read(key));
  }

  #part(hash: string): Promise<ReadId[] | undefined> {
    const read = async (): Promise<ReadId[] | undefined> => {
      const reads: unknown = JSON.parse(new TextDecoder().decode(await this.#store.readBlob(hash)));
      return Array.isArray(reads) && reads.every((id) => typeof id === "string" && READ_ID.test(id))
        ? reads
        : undefined;
    };
    if (!this.#parts.has(hash)) this.#parts.set(hash, read().catch(() => void this.#parts.delete(hash)));
    return this.#parts.get(hash)!;
  }
}

function remoteKey(key: string): string {
  return slotOf(key, 1);
}

function listFor(key: string, readSets: BlobName[][]): Entry {
  return { format: 1, key, label: "a list of reads", durationMs: 0, files: [], conditions: {}, env: {}, readSets };
}

function idOf(parts: readonly BlobName[]): string {
  return parts.map(({ hash }) => hash).join();
}

function partOfSet(id: ReadId): string {
  return id.includes("/node_modules/") ? "packages" : /^\w+ \./.test(id) ? "project" : "machine";
}
