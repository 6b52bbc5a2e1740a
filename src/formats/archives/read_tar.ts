import { createTarDecoder } from "modern-tar";
import { createReadStream } from "node:fs";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import type { ArchivedEntry } from "./archived_entry.ts";

const KINDS: Record<string, ArchivedEntry["kind"]> = {
  file: "file",
  directory: "folder",
  symlink: "link",
  link: "hard link",
};

/** The entries of a tar file, in flat memory. `maxBytes` counts all of it, with what lies between and after them. */
export async function* tarEntries(
  path: string,
  { gzipped, maxBytes }: { gzipped: boolean; maxBytes: number },
): AsyncGenerator<ArchivedEntry> {
  const file = createReadStream(path);
  const closed = new Promise<void>((resolve) => file.once("close", resolve));
  // Unlike DecompressionStream, this gives out bounded pieces, however well the content was compressed. An error
  // reaches the reader through the last stream, so the callback has nothing to do.
  const bytes = gzipped ? pipeline(file, createGunzip({ chunkSize: 256 * 1024 }), () => {}) : file;
  try {
    const entries = ReadableStream.from(atMost(maxBytes, bytes)).pipeThrough(createTarDecoder({ strict: true }));
    for await (const { header, body } of entries) {
      let unread = true;
      yield {
        name: header.name,
        kind: KINDS[header.type ?? "file"] ?? "other",
        size: header.size,
        executable: ((header.mode ?? 0) & 0o100) !== 0,
        target: header.linkname,
        async read(onChunk): Promise<void> {
          unread = false;
          for await (const chunk of body) onChunk(chunk);
        },
      };
      if (unread) await body.cancel();
    }
  } finally {
    bytes.destroy();
    await closed;
  }
}

async function* atMost(limit: number, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let length = 0;
  for await (const chunk of chunks) {
    if ((length += chunk.length) > limit) throw new Error(`it unpacks to more than the limit of ${limit} bytes`);
    yield chunk;
  }
}
