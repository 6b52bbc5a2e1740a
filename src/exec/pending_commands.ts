import { sleep } from "../platform/timers.ts";

const claimed = new WeakSet<object>();

/** Whether an error is the failure of a command, which its runner answers for whether or not it was awaited. */
export function isCommandFailure(error: unknown): boolean {
  return error instanceof Object && claimed.has(error);
}

/** The commands of one call to a runner, so that one which it forgot to await still finishes, and still counts. */
export class PendingCommands {
  readonly #running = new Set<Promise<unknown>>();
  readonly #failures = new Set<unknown>();
  /** The failures that the runtime says nobody handled, however many async functions they passed through. */
  readonly #unhandled = new Map<Promise<unknown>, unknown>();
  readonly #listening = new AbortController();

  /** Returns the promise to hand to the runner. */
  add<T>(command: Promise<T>): Promise<T> {
    const settled: Promise<unknown> = command.catch((error: unknown) => this.#noteFailure(error))
      .finally(() => this.#running.delete(settled));
    this.#running.add(settled);
    return command.then((result) => result);
  }

  /** Waits for all, and for those that they lead to. Rejects with the first failure that nobody handled. */
  async finish(): Promise<void> {
    if (this.#running.size === 0 && this.#failures.size === 0) return;
    do {
      await Promise.all(this.#running);
      await sleep();
    } while (this.#running.size > 0);
    this.#listening.abort();
    if (this.#unhandled.size > 0) throw this.#unhandled.values().next().value;
  }

  #noteFailure(error: unknown): void {
    if (error instanceof Object) claimed.add(error);
    if (this.#failures.add(error).size > 1) return;
    const { signal } = this.#listening;
    addEventListener("unhandledrejection", (event) => {
      if (!this.#failures.has(event.reason)) return;
      event.preventDefault();
      this.#unhandled.set(event.promise, event.reason);
    }, { signal });
    addEventListener("rejectionhandled", (event) => this.#unhandled.delete((event as PromiseRejectionEvent).promise), {
      signal,
    });
  }
}
