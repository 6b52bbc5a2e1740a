import { yieldToEventLoop } from "../platform/timers.ts";
import { digest, digestFile, IN_MEMORY_LIMIT } from "./hash.ts";

/** A file that waits to be hashed. */
export interface HashJob {
  path: string;
  size: number;
  done(hash: Uint8Array): void;
}

export interface HashOptions {
  signal?: AbortSignal;
  /** Hears how many of the bytes have been hashed. */
  onHashed?(done: number, total: number): void;
}

const BATCH_FILES = 256;

/** Hashes files in flat memory, giving the event loop a turn now and then so that signals are heard. */
export async function hashAll(
  jobs: readonly HashJob[],
  { signal, onHashed }: HashOptions = {},
): Promise<void> {
  const total = jobs.reduce((sum, job) => sum + job.size, 0);
  let done = 0, batchBytes = 0;
  let batch: Promise<void>[] = [];
  const advance = (bytes: number): void => {
    signal?.throwIfAborted();
    onHashed?.(Math.min(total, done += bytes), total);
  };
  for (let position = 0; position < jobs.length; position++) {
    const job = jobs[position];
    if (job.size > IN_MEMORY_LIMIT) job.done(await digestFile(job.path, (chunk) => advance(chunk.length)));
    else {
      batch.push(digest(readSmall(job)).then(job.done));
      batchBytes += job.size;
    }
    if ((position + 1) % BATCH_FILES !== 0 && batchBytes < IN_MEMORY_LIMIT && position + 1 < jobs.length) continue;
    await Promise.all(batch);
    await yieldToEventLoop();
    advance(batchBytes);
    [batch, batchBytes] = [[], 0];
  }
}

let buffer = new Uint8Array();

/** A file's content, valid until the next call. */
function readSmall({ path, size }: HashJob): Uint8Array {
  if (buffer.length <= size) buffer = new Uint8Array(Math.max(65536, 2 * size));
  const file = Deno.openSync(path);
  try {
    const length = file.readSync(buffer) ?? 0;
    // It has changed since its stat was read, or the system gave only a part.
    return length === size ? buffer.subarray(0, length) : Deno.readFileSync(path);
  } finally {
    file.close();
  }
}
