import { DamagedEntryError } from "../entry.ts";
import { compress, decompress } from "./zstandard.ts";

/**
 * Content travels in frames of at most this size, each compressed by itself, which bounds the memory that any input
 * can claim. A frame is its length, its length as sent, and that many bytes: Zstandard if the two differ.
 */
export const FRAME_BYTES = 1024 * 1024;

/** Less than this is not worth loading the compressor. */
const COMPRESS_FROM = 1024;

/** Gathers content into frames. Each piece is used up before the next is asked for. */
export async function* frame(pieces: Iterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const buffer = new Uint8Array(FRAME_BYTES);
  let length = 0;
  for (const piece of pieces) {
    for (let at = 0; at < piece.length;) {
      const part = piece.subarray(at, at += FRAME_BYTES - length);
      buffer.set(part, length);
      length = (length + part.length) % FRAME_BYTES;
      if (length === 0) yield await frameOf(buffer);
    }
  }
  if (length > 0) yield await frameOf(buffer.subarray(0, length));
}

async function frameOf(content: Uint8Array): Promise<Uint8Array> {
  const compressed = content.length < COMPRESS_FROM ? content : await compress(content);
  // What hardly shrinks, such as an archive, goes as it is and spares each reader the work.
  const sent = compressed.length < content.length * 0.97 ? compressed : content;
  const frame = new Uint8Array(8 + sent.length);
  const view = new DataView(frame.buffer);
  view.setUint32(0, content.length);
  view.setUint32(4, sent.length);
  frame.set(sent, 8);
  return frame;
}

/** Takes exact amounts from bytes that arrive in pieces of any size. `next` gives `undefined` at the end. */
export class ByteReader {
  readonly #next: () => Promise<Uint8Array | undefined>;
  #rest: Uint8Array = new Uint8Array();

  constructor(next: () => Promise<Uint8Array | undefined>) {
    this.#next = next;
  }

  /** At least one byte, and at most `limit`. */
  async some(limit: number): Promise<Uint8Array> {
    while (this.#rest.length === 0) {
      const piece = await this.#next();
      if (!piece) throw new DamagedEntryError("it is cut short");
      this.#rest = piece;
    }
    const taken = this.#rest.subarray(0, limit);
    this.#rest = this.#rest.subarray(taken.length);
    return taken;
  }

  exactly(length: number): Promise<Uint8Array> {
    return this.fill(new Uint8Array(length));
  }

  async fill(bytes: Uint8Array): Promise<Uint8Array> {
    for (let at = 0, piece; at < bytes.length; at += piece.length) {
      bytes.set(piece = await this.some(bytes.length - at), at);
    }
    return bytes;
  }

  async number(): Promise<number> {
    return new DataView((await this.exactly(4)).buffer).getUint32(0);
  }

  async isAtEnd(): Promise<boolean> {
    return this.#rest.length === 0 && !await this.#next();
  }
}

/** The content of the frames in `source`. A frame is read only when needed, and overwrites the one before. */
export function unframe(source: ByteReader): ByteReader {
  const buffer = new Uint8Array(FRAME_BYTES);
  return new ByteReader(async () => {
    const [length, sentLength] = [await source.number(), await source.number()];
    if (length === 0 || length > FRAME_BYTES || sentLength > length) throw garbled();
    const sent = await source.fill(buffer.subarray(0, sentLength));
    const content = sentLength === length ? sent : await decompress(sent, length);
    if (!content) throw garbled();
    return content;
  });
}

export function garbled(): DamagedEntryError {
  return new DamagedEntryError("it is garbled");
}
