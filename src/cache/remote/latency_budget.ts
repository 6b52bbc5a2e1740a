import { BuildError } from "../../platform/errors.ts";

/** A reply that comes within this time costs nothing. */
export const PROMPT_REPLY_MS = 50;

/** Nor does a transfer at this rate: 5 MB/s. */
export const BRISK_BYTES_PER_MS = 5000;

const TICK_MS = 50;

/** The build has waited long enough. */
export class TooSlowError extends BuildError {
  override name = "TooSlowError";

  constructor() {
    super("it is too slow", { remedy: "BOZO_REMOTE_CACHE_TIMEOUT gives it more seconds." });
  }
}

/**
 * How much longer a build will wait for a remote cache. A time-out for each request would not bound that, as a
 * thousand slow replies or an endless trickle never reach it. So waiting spends one allowance, and progress earns it
 * back, though never beyond what it was at the start.
 */
export class LatencyBudget {
  readonly #fullMs: number;
  #leftMs: number;
  readonly #waiting = new Set<(error: TooSlowError) => void>();
  #timer?: ReturnType<typeof setInterval>;
  #countedAt = 0;

  constructor(ms: number) {
    this.#fullMs = this.#leftMs = ms;
  }

  earn(ms: number): void {
    this.#leftMs = Math.min(this.#fullMs, Math.max(0, this.#leftMs) + ms);
  }

  /** Waits for the cache, or rejects with a {@link TooSlowError}. Waits that overlap are counted once. */
  async wait<T>(work: Promise<T>): Promise<T> {
    const { promise, resolve, reject } = Promise.withResolvers<T>();
    work.then(resolve, reject);
    if (this.#waiting.add(reject).size === 1) {
      this.#countedAt = performance.now();
      this.#timer = setInterval(() => this.#count(), TICK_MS);
    }
    try {
      const result = await promise;
      this.#count();
      if (this.#leftMs <= 0) throw new TooSlowError();
      return result;
    } finally {
      this.#waiting.delete(reject);
      if (this.#waiting.size === 0) clearInterval(this.#timer);
    }
  }

  #count(): void {
    const now = performance.now();
    // A tick that comes late means that this process was busy or suspended, which is not the cache's fault.
    this.#leftMs -= Math.min(now - this.#countedAt, 2 * TICK_MS);
    this.#countedAt = now;
    if (this.#leftMs <= 0) { for (const reject of this.#waiting) reject(new TooSlowError()); }
  }
}
