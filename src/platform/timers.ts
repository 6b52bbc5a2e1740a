/** The first `setTimeout` costs a process about 9 ms, as Deno then loads Node's timers. These do without. */

/** Calls `callback` after a time, unless disposed before. It does not keep the process alive. */
export function after(ms: number, callback: () => void): Disposable {
  const signal = AbortSignal.timeout(ms);
  signal.addEventListener("abort", callback);
  return { [Symbol.dispose]: () => signal.removeEventListener("abort", callback) };
}

/** A time limit looks at the clock this often, so a stop costs it at most twice as much. */
const TICK_MS = 100;

let continuedAt = -Infinity;

/** Tells the time limits that the process was stopped, and has just been continued. */
export function noteContinued(): void {
  continuedAt = performance.now();
}

/** Calls `callback` after a time, unless disposed before. Time for which the process is stopped does not count. */
export function timeLimit(ms: number, callback: () => void): Disposable {
  let end = performance.now() + ms;
  let timer: ReturnType<typeof setTimeout>;
  const wait = (): void => {
    const start = performance.now();
    timer = setTimeout(() => {
      const gap = performance.now() - start;
      if (gap <= 2 * TICK_MS) return check();
      // The process was stopped, or only busy. SIGCONT tells which, and may be heard after this timer.
      timer = setTimeout(() => {
        if (continuedAt > start) end += gap;
        check();
      }, TICK_MS / 2);
    }, Math.min(end - start, TICK_MS));
  };
  const check = (): void => performance.now() < end ? wait() : callback();
  wait();
  return { [Symbol.dispose]: () => clearTimeout(timer) };
}

/** Keeps the process alive until disposed. */
export function keepAlive(): Disposable {
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => {};
  return { [Symbol.dispose]: () => [port1, port2].forEach((port) => port.close()) };
}

/** Resolves after a time; with none, once the event loop has had a turn. */
export function sleep(ms: number = 0): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

let lastYield = Date.now();

/** Gives the event loop a turn, unless this did within `ms`. Work that waits for nothing else hears no signal. */
export function yieldToEventLoop(ms: number = 20): Promise<void> | undefined {
  if (Math.abs(Date.now() - lastYield) < ms) return undefined;
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => {
      [port1, port2].forEach((port) => port.close());
      lastYield = Date.now();
      resolve();
    };
    port2.postMessage(0);
  });
}

/** Settles as `work` does, or rejects as soon as the signal fires. The work itself goes on. */
export async function untilAborted<T>(work: Promise<T>, signal?: AbortSignal): Promise<T> {
  const { promise: aborted, reject } = Promise.withResolvers<never>();
  const abort = (): void => reject(signal!.reason);
  if (signal?.aborted) abort();
  signal?.addEventListener("abort", abort);
  try {
    return await Promise.race([work, aborted]);
  } finally {
    signal?.removeEventListener("abort", abort);
  }
}
