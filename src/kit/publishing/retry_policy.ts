import type { Runner } from "../../api/runner.ts";
import { BuildError } from "../../platform/errors.ts";
import { NetworkError } from "../../platform/http/network_error.ts";
import { backOff, LONGEST_WAIT_MS, pause } from "../../platform/http/waiting.ts";
import { formatDuration } from "../../platform/units.ts";

/** A failure that may be gone a little later, so that {@link withRetries} tries again. */
export class TransientError extends BuildError {
  override name = "TransientError";
  /** How long the other side asked to be left alone. */
  readonly waitMs: number;

  constructor(message: string, { waitMs = 0, remedy }: { waitMs?: number; remedy?: string } = {}) {
    super(message, { remedy: remedy ?? "Run the same command again later: it sends only what is missing." });
    this.waitMs = waitMs;
  }
}

/** How hard to try. */
export interface RetryPolicy {
  attempts: number;
  longestWaitMs: number;
}

const FOR_A_RELEASE: RetryPolicy = { attempts: 5, longestWaitMs: LONGEST_WAIT_MS };

/**
 * Does `work` again after each {@link TransientError} or network fault, with back-off; by default 5 times in all. A
 * request whose reply was lost may have had its effect, so give it work that looks before it sends.
 */
export async function withRetries<T>(
  runner: Runner,
  work: () => Promise<T>,
  { attempts, longestWaitMs }: RetryPolicy = FOR_A_RELEASE,
): Promise<T> {
  const signal = runner.abortSignal;
  for (let attempt = 1;; attempt++) {
    signal.throwIfAborted();
    try {
      return await work();
    } catch (error) {
      const transient = error instanceof TransientError || (error instanceof NetworkError && error.isTransient);
      if (!transient || attempt === attempts) throw error;
      const waitMs = Math.max(backOff(attempt), error instanceof TransientError ? error.waitMs : 0);
      if (waitMs > longestWaitMs) {
        throw new TransientError(`${error.message}; it asks for a wait of ${formatDuration(waitMs)}`);
      }
      runner.logWarn(
        `${error.message}; trying again in ${formatDuration(waitMs)} (attempt ${attempt + 1} of ${attempts})`,
      );
      await pause(waitMs, signal);
    }
  }
}
