import { join } from "@std/path";
import type { Entry } from "../entry.ts";
import type { Backend } from "./backend.ts";
import { packBundle } from "./bundle.ts";
import { BRISK_BYTES_PER_MS, PROMPT_REPLY_MS } from "./latency_budget.ts";
import type { Transfer } from "./remote_cache.ts";

/** Sends a result from the store. It is packed into a file first, as servers want to know its length beforehand. */
export async function send(entry: Entry, backend: Backend, transfer: Transfer): Promise<void> {
  const { store, budget, signal, onProgress } = transfer;
  using stack = new DisposableStack();
  const path = join(await store.openScratch(stack), "bundle");
  using file = Deno.openSync(path, { read: true, write: true, createNew: true });
  let packedAt = performance.now();
  const { tag } = await packBundle(entry, transfer, async (bytes) => {
    signal.throwIfAborted();
    // Not synchronous: between frames, the build gets its turn.
    for (let at = 0; at < bytes.length;) at += await file.write(bytes.subarray(at));
    // The time that packing takes is not the cache's.
    budget.earn(performance.now() - packedAt);
    packedAt = performance.now();
  });
  const { size } = file.statSync();
  const what = `uploading ${entry.label}`;

  function open(): ReadableStream<Uint8Array> {
    let done = 0;
    return new ReadableStream({
      pull(controller): void {
        const piece = new Uint8Array(Math.min(size - done, 256 * 1024));
        // An attempt that was given up may have moved the position.
        file.seekSync(done, Deno.SeekMode.Start);
        const count = file.readSync(piece);
        if (!count) return controller.close();
        controller.enqueue(piece.subarray(0, count));
        budget.earn(count / BRISK_BYTES_PER_MS);
        if ((done += count) < size) onProgress(what, done, size);
      },
    }, { highWaterMark: 0 });
  }

  try {
    await backend.put(entry.key, { size, tag, durationMs: entry.durationMs, open }, signal);
    budget.earn(PROMPT_REPLY_MS);
  } finally {
    onProgress(what, size, size);
  }
}
