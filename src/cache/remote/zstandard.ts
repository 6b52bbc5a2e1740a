import { attempt } from "../../platform/errors.ts";

/** The lowest level: results are packed while a build runs, and unpacked while one waits. */
export async function compress(content: Uint8Array): Promise<Uint8Array> {
  const { zstdCompressSync, constants } = await import("node:zlib");
  return zstdCompressSync(content, { chunkSize: 1024 * 1024, params: { [constants.ZSTD_c_compressionLevel]: 1 } });
}

/** Unpacks one frame. Resolves to `undefined` unless it is sound and has exactly `length` bytes. */
export async function decompress(packed: Uint8Array, length: number): Promise<Uint8Array | undefined> {
  // In Deno, the calls that take a callback work on the main thread too.
  const { zstdDecompressSync } = await import("node:zlib");
  const options = { maxOutputLength: length, chunkSize: Math.max(64, length + 1) };
  const content = attempt(() => zstdDecompressSync(packed, options));
  return content?.length === length ? content : undefined;
}
