import { attempt } from "../../system/errors.ts";
import { linuxLibrary } from "../../system/linux_library.ts";

/** Unpacks one frame, perhaps into `room`. Resolves to `undefined` unless it is sound, and just as long as that. */
export type Decompress = (packed: Uint8Array, room: Uint8Array) => Promise<Uint8Array | undefined>;

let fastest: Decompress | undefined;

/** The lowest level: results are packed while a build runs, and unpacked while one waits. */
export async function compress(content: Uint8Array): Promise<Uint8Array> {
  const { zstdCompressSync, constants } = await import("node:zlib");
  return zstdCompressSync(content, { chunkSize: 1024 * 1024, params: { [constants.ZSTD_c_compressionLevel]: 1 } });
}

/** The quickest way that works here. */
export function fastestDecompress(): Decompress {
  return fastest ??= systemDecompress() ?? portableDecompress;
}

/** Works everywhere, but on the main thread: in Deno, so do the calls that take a callback. */
export async function portableDecompress(packed: Uint8Array, { length }: Uint8Array): Promise<Uint8Array | undefined> {
  const { zstdDecompressSync } = await import("node:zlib");
  const options = { maxOutputLength: length, chunkSize: Math.max(64, length + 1) };
  const content = attempt(() => zstdDecompressSync(packed, options));
  return content?.length === length ? content : undefined;
}

/** Linux's own `libzstd`, where it is installed, which works on other threads. */
export function systemDecompress(): Decompress | undefined {
  const library = linuxLibrary("libzstd.so.1", {
    ZSTD_decompress: { parameters: ["buffer", "usize", "buffer", "usize"], result: "usize", nonblocking: true },
  });
  return library && (async (packed, room) => {
    const written = await library.ZSTD_decompress(room, BigInt(room.length), packed, BigInt(packed.length));
    // Naming both buffers after the call keeps them alive while another thread uses them. An error is a huge number.
    return packed.length > 0 && Number(written) === room.length ? room : undefined;
  });
}
