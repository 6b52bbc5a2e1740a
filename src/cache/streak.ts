import { attempt } from "../platform/errors.ts";
import type { Entry } from "./entry.ts";
import type { Store } from "./store.ts";

/** Reading ahead starts after this many expected keys. A batch is never longer than the streak before it. */
const SHORTEST_STREAK = 8;
/** A batch ends with this many entries, or once they name this many files. */
const BATCH_ENTRIES = 64, BATCH_FILES = 2000;

/**
 * A build's way to the store's entries. While one hit follows another, entries are read, and marked as used, in batches:
 * done one after another, either costs half as much as between a runner's other work.
 */
export class Streak {
  readonly #store: Store;
  readonly #expected: readonly string[];
  /** Where in the expected keys the next one stands. */
  #next = 0;
  #length = 0;
  /** The entries of the next expected keys, the next one last. */
  #ahead: Entry[] = [];
  readonly #used: string[] = [];

  /** `expected` has the keys of the last build, in order. They decide only what is read early. */
  constructor(store: Store, expected: readonly string[]) {
    this.#store = store;
    this.#expected = expected;
  }

  /** Like {@link Store.read}. */
  read(key: string): Entry | undefined {
    if (key !== this.#expected[this.#next]) {
      this.end();
      this.#next = this.#expected.indexOf(key) + 1;
      return this.#store.read(key);
    }
    if (++this.#length > SHORTEST_STREAK && this.#ahead.length === 0) this.#ahead = this.#readBatch().reverse();
    this.#next++;
    return this.#ahead.pop() ?? this.#store.read(key);
  }

  markUsed(key: string): void {
    this.#used.push(key);
  }

  /** Call it where time passes, in which the store may be pruned: around a run, and when the build ends. */
  end(): void {
    this.#length = 0;
    this.#ahead = [];
    for (const key of this.#used.splice(0)) this.#store.markUsed(key);
  }

  #readBatch(): Entry[] {
    const batch: Entry[] = [];
    let files = 0;
    for (const key of this.#expected.slice(this.#next, this.#next + Math.min(this.#length, BATCH_ENTRIES))) {
      // One that cannot be read is read again in its runner's turn, and reported there.
      const entry = attempt(() => this.#store.read(key));
      if (entry) batch.push(entry);
      if (!entry || (files += entry.files.length) > BATCH_FILES) break;
    }
    return batch;
  }
}
