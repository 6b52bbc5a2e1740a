import type { Runner } from "../../api/runner.ts";
import { BuildError } from "../../platform/errors.ts";
import { NetworkError } from "../../platform/http.ts";
import { backOff, LONGEST_WAIT_MS, pause } from "../../platform/http/waiting.ts";
import { formatDuration } from "../../platform/units.ts";

/** A failure that may be gone a little later. */
export class PassingFault extends BuildError {
  override name = "PassingFault";
  /** How long the other side asked to be left alone. */
  readonly waitMs: number;

  constructor(message: string, { waitMs = 0, remedy }: { waitMs?: number; remedy?: string } = {}) {
    super(message, { remedy: remedy ?? "Run the same command again later: it sends only what is missing." });
    this.waitMs = waitMs;
  }
}

/** How hard to try. */
export interface Patience {
  attempts: number;
  longestWaitMs: number;
}

const FOR_A_RELEASE: Patience = { attempts: 5, longestWaitMs: LONGEST_WAIT_MS };

/**
 * Does `work` again after each passing fault. A request whose reply was lost may have had its effect, so what is
 * repeated is a whole piece of work that looks before it sends, and not the single request.
 */
export async function retrying<T>(
  runner: Runner,
  work: () => Promise<T>,
  { attempts, longestWaitMs }: Patience = FOR_A_RELEASE,
): Promise<T> {
  const signal = runner.abortSignal;
  for (let attempt = 1;; attempt++) {
    signal.throwIfAborted();
    try {
      return await work();
    } catch (error) {
      const passing = error instanceof PassingFault || (error instanceof NetworkError && error.passing);
      if (!passing || attempt === attempts) throw error;
      const waitMs = Math.max(backOff(attempt), error instanceof PassingFault ? error.waitMs : 0);
      if (waitMs > longestWaitMs) {
        throw new PassingFault(`${error.message}; it asks for a wait of ${formatDuration(waitMs)}`);
      }
      runner.logWarn(
        `${error.message}; trying again in ${formatDuration(waitMs)} (attempt ${attempt + 1} of ${attempts})`,
      );
      await pause(waitMs, signal);
    }
  }
}
