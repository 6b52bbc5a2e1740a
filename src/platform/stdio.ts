import type { Stream } from "./process.ts";
import { after } from "./timers.ts";

const encoder = new TextEncoder();
const closed = new Set<Stream>();

/** Each write wakes a pipe's reader. After this many lines that could have waited, they do, for at most so long. */
const LINES_BEFORE_HOLDING = 32, HOLD_MS = 50;

let unhurried = 0;
let held: { text: string; since: number; timer: Disposable } | undefined;

/** What to take off the terminal before Ctrl-Z hands it back to the shell. */
export const beforeSuspending: Set<() => void> = new Set();

/** Writes all the bytes, waiting for a slow reader. */
export function writeAll(target: { writeSync(bytes: Uint8Array): number }, bytes: Uint8Array): void {
  for (let offset = 0; offset < bytes.length;) {
    try {
      offset += target.writeSync(bytes.subarray(offset));
    } catch (error) {
      // Another program that shares the pipe may have made it non-blocking.
      if (!(error instanceof Deno.errors.WouldBlock) && (error as { code?: string }).code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}

/** Prints text before returning, so that nothing is queued in memory or lost at exit. */
export function print(stream: Stream, text: string | Uint8Array): void {
  printHeld();
  if (closed.has(stream)) return;
  try {
    writeAll(Deno[stream], typeof text === "string" ? encoder.encode(text) : text);
  } catch {
    // The reader left (`| head`) or the terminal hung up. There is nobody to tell, and the build goes on.
    closed.add(stream);
  }
}

/** Prints a line on stdout, or holds it back for a moment so that it goes out with others. The order is kept. */
export function printSoon(line: string): void {
  if (++unhurried <= LINES_BEFORE_HOLDING) return print("stdout", line);
  if (unhurried === LINES_BEFORE_HOLDING + 1) addEventListener("unload", printHeld);
  held ??= { text: "", since: Date.now(), timer: after(HOLD_MS, printHeld) };
  held.text += line;
  // No timer fires while the work waits for nothing.
  if (Math.abs(Date.now() - held.since) >= HOLD_MS) printHeld();
}

/** Prints what {@link printSoon} holds. Call it before code that may print by other means. */
export function printHeld(): void {
  if (!held) return;
  const { text, timer } = held;
  held = undefined;
  timer[Symbol.dispose]();
  print("stdout", text);
}
