import { writeAll } from "../../platform/stdio.ts";
import { blobsOf, type Entry } from "../entry.ts";
import type { Download } from "./backend.ts";
import { BundleReader } from "./bundle.ts";
import { FRAME_BYTES } from "./frames.ts";
import { BRISK_BYTES_PER_MS } from "./latency_budget.ts";
import type { Accept, Transfer } from "./remote_cache.ts";

/** Unpacks a bundle into the store: all of it or nothing. Resolves to `false` if `accept` turns it down. */
export async function receive(
  { body, size }: Download,
  wanted: { key: string; accept: Accept },
  transfer: Transfer,
): Promise<boolean> {
  const { budget, signal } = transfer;
  const reader = body.getReader();
  let earnedPerByte = 1 / BRISK_BYTES_PER_MS;
  const bundle = new BundleReader(async () => {
    signal.throwIfAborted();
    const { value } = await budget.wait(reader.read());
    budget.earn((value?.length ?? 0) * earnedPerByte);
    return value;
  });
  try {
    const entry = await bundle.entry(wanted.key, transfer);
    if (await wanted.accept(entry) === false) return false;
    const total = [...blobsOf(entry).values()].reduce((sum, bytes) => sum + bytes, 0);
    // Even a slow download is worth the wait while it is on course to beat the run that it spares.
    earnedPerByte = Math.max(earnedPerByte, entry.durationMs / (size ?? Math.max(1, total)));
    await unpack(bundle, { entry, total }, transfer);
    budget.earn(entry.durationMs);
    return true;
  } finally {
    reader.cancel().catch(() => {});
  }
}

async function unpack(
  bundle: BundleReader,
  { entry, total }: { entry: Entry; total: number },
  { store, onProgress }: Transfer,
): Promise<void> {
  using stack = new DisposableStack();
  const scratch = await store.openScratch(stack);
  const blobs = blobsOf(entry);
  const what = `downloading ${entry.label}`;
  let done = 0, reported = 0;
  try {
    for (const [hash, size] of blobs) {
      using file = Deno.openSync(`${scratch}/${hash}`, { write: true, createNew: true });
      await bundle.blob(hash, size, (bytes) => {
        writeAll(file, bytes);
        if ((done += bytes.length) - reported >= FRAME_BYTES || done === total) {
          onProgress(what, reported = done, total);
        }
      });
    }
    await bundle.end();
  } finally {
    if (reported > 0 && done < total) onProgress(what, total, total);
  }
  for (const [hash, size] of blobs) store.adoptBlob(hash, size, `${scratch}/${hash}`);
  await store.addEntry(entry);
}
