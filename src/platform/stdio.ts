import type { Stream } from "./process.ts";

const encoder = new TextEncoder();
const closed = new Set<Stream>();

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
  if (closed.has(stream)) return;
  try {
    writeAll(Deno[stream], typeof text === "string" ? encoder.encode(text) : text);
  } catch {
    // The reader left (`| head`) or the terminal hung up. There is nobody to tell, and the build goes on.
    closed.add(stream);
  }
}
