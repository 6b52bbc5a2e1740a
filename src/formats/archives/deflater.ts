import { constants, crc32, deflateRawSync } from "node:zlib";

const BLOCK_BYTES = 1024 * 1024;
/** Smaller buffers may be a pool or a constant that others share. */
const OWN_BUFFER_BYTES = 128 * 1024;

/** What went into one deflate stream. */
export interface Deflated {
  size: number;
  crc: number;
}

/**
 * Writes raw deflate streams, one after another. It compresses in blocks of a fixed size, so that the output depends
 * on the content alone and not on the pieces in which it came. No block refers to the one before: that would
 * gain little, and Deno holds each dictionary that it is given until the next full garbage collection.
 */
export class Deflater {
  readonly #output: (bytes: Uint8Array) => void;
  readonly #block = new Uint8Array(BLOCK_BYTES);
  #filled = 0;
  #total: Deflated = { size: 0, crc: 0 };

  /** `output` must not keep the bytes that it is given. */
  constructor(output: (bytes: Uint8Array) => void) {
    this.#output = output;
  }

  write(bytes: Uint8Array): void {
    for (let offset = 0; offset < bytes.length;) {
      if (this.#filled === BLOCK_BYTES) this.#compress(constants.Z_SYNC_FLUSH);
      const piece = bytes.subarray(offset, offset + BLOCK_BYTES - this.#filled);
      this.#block.set(piece, this.#filled);
      this.#filled += piece.length;
      offset += piece.length;
    }
  }

  /** Ends the stream. The next write starts another. */
  end(): Deflated {
    this.#compress(constants.Z_FINISH);
    const total = this.#total;
    this.#total = { size: 0, crc: 0 };
    return total;
  }

  #compress(finishFlush: number): void {
    const block = this.#block.subarray(0, this.#filled);
    // Room for the whole result in one buffer, and no more: there may be a great many small files.
    const chunkSize = block.length + 1024;
    const packed = deflateRawSync(block, { finishFlush, chunkSize });
    this.#output(packed);
    free(packed);
    this.#total = { size: this.#total.size + block.length, crc: crc32(block, this.#total.crc) };
    this.#filled = 0;
  }
}

/** Frees a large buffer now. Left to the garbage collector, those of one large file pile up to 100 MB or so. */
export function free({ buffer }: Uint8Array): void {
  if (buffer instanceof ArrayBuffer && buffer.byteLength >= OWN_BUFFER_BYTES) buffer.transfer(0);
}
