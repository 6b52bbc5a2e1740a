import { writeAll } from "../../platform/stdio.ts";

/** A new file that gathers small writes into large ones, and whose earlier bytes can be replaced. */
export class OutputFile {
  readonly #file: Deno.FsFile;
  readonly #buffer = new Uint8Array(1024 * 1024);
  #flushed = 0;
  #waiting = 0;

  constructor(file: Deno.FsFile) {
    this.#file = file;
  }

  /** How many bytes it has been given. */
  get length(): number {
    return this.#flushed + this.#waiting;
  }

  write(bytes: Uint8Array): void {
    if (this.#waiting + bytes.length > this.#buffer.length) this.flush();
    if (bytes.length > this.#buffer.length) return this.#writeThrough(bytes);
    this.#buffer.set(bytes, this.#waiting);
    this.#waiting += bytes.length;
  }

  /** Replaces the bytes of one earlier write with as many others. */
  replace(offset: number, bytes: Uint8Array): void {
    if (offset >= this.#flushed) return this.#buffer.set(bytes, offset - this.#flushed);
    this.#file.seekSync(offset, Deno.SeekMode.Start);
    writeAll(this.#file, bytes);
    this.#file.seekSync(this.#flushed, Deno.SeekMode.Start);
  }

  flush(): void {
    this.#writeThrough(this.#buffer.subarray(0, this.#waiting));
    this.#waiting = 0;
  }

  #writeThrough(bytes: Uint8Array): void {
    writeAll(this.#file, bytes);
    this.#flushed += bytes.length;
  }
}
