import { linuxLibrary } from "./linux_library.ts";

/** A SHA-256 that is fed piece by piece. */
export interface Hasher {
  update(bytes: Uint8Array | string): unknown;
  digest(): Uint8Array;
}

/** A SHA-256 that works on the calling thread, and that takes time to load. */
export interface HashEngine {
  /** The result is valid until the next call. */
  once(content: Uint8Array | string): Uint8Array;
  start(): Hasher;
}

/** More than OpenSSL's `SHA256_CTX` needs. */
const CONTEXT_BYTES = 256;
const TEXT_BYTES = 65_536;

/** Works everywhere, and takes tens of milliseconds to load. */
export async function nodeEngine(): Promise<HashEngine> {
  const { createHash, hash } = await import("node:crypto");
  const result = new Uint8Array(32);
  return {
    // By way of text, as a new buffer for each hash costs more than the hashing.
    once: (content) => (result.setFromHex(hash("sha256", content)), result),
    start: () => createHash("sha256"),
  };
}

/** OpenSSL 3, where Linux has it, which loads in a tenth of that time. */
export function systemEngine(): HashEngine | undefined {
  const library = linuxLibrary("libcrypto.so.3", {
    SHA256_Init: { parameters: ["buffer"], result: "i32" },
    SHA256_Update: { parameters: ["buffer", "buffer", "usize"], result: "i32" },
    SHA256_Final: { parameters: ["buffer", "buffer"], result: "i32" },
  });
  if (!library) return undefined;
  const { SHA256_Init, SHA256_Update, SHA256_Final } = library;
  const encoder = new TextEncoder(), text = new Uint8Array(TEXT_BYTES);
  const shared = new Uint8Array(CONTEXT_BYTES), result = new Uint8Array(32);

  function update(context: Uint8Array, content: Uint8Array | string): void {
    if (typeof content !== "string") SHA256_Update(context, content, BigInt(content.length));
    else if (3 * content.length > TEXT_BYTES) update(context, encoder.encode(content));
    else SHA256_Update(context, text, BigInt(encoder.encodeInto(content, text).written));
  }

  return {
    once(content): Uint8Array {
      SHA256_Init(shared);
      update(shared, content);
      SHA256_Final(result, shared);
      return result;
    },
    start(): Hasher {
      const context = new Uint8Array(CONTEXT_BYTES);
      SHA256_Init(context);
      return {
        update: (content) => update(context, content),
        digest: () => (SHA256_Final(result, context), result.slice()),
      };
    },
  };
}
