import type { Stream } from "../platform/process.ts";
import { writeAll } from "../platform/stdio.ts";

const IN_MEMORY = 1024 * 1024;

/** Holds output of any length for later, the first megabyte in memory and the rest in a temporary file. */
export class Spool {
  #pieces: [Stream, string][] = [];
  #length = 0;
  #file?: Deno.FsFile;
  #path?: string;
  /** A write that failed may have left half a record, and nothing after that could be read back. */
  #failed = false;

  add(stream: Stream, text: string): void {
    this.#pieces.push([stream, text]);
    if ((this.#length += text.length + 16) < IN_MEMORY) return;
    const content = new TextEncoder().encode(JSON.stringify(this.#pieces));
    [this.#pieces, this.#length] = [[], 0];
    if (this.#failed) return this.#noteLoss();
    try {
      this.#file ??= Deno.openSync(this.#path = Deno.makeTempFileSync({ prefix: "bozo-" }), {
        read: true,
        append: true,
      });
      writeAll(this.#file, new Uint8Array(Uint32Array.of(content.length).buffer));
      writeAll(this.#file, content);
    } catch {
      this.#failed = this.#file !== undefined;
      this.#noteLoss();
    }
  }

  /** Hands over all that was added, in order. */
  replay(write: (stream: Stream, text: string) => void): void {
    this.#file?.seekSync(0, Deno.SeekMode.Start);
    for (let header; (header = this.#read(4));) {
      const content = this.#read(new Uint32Array(header.buffer)[0]);
      if (content) { for (const [stream, text] of JSON.parse(new TextDecoder().decode(content))) write(stream, text); }
    }
    for (const [stream, text] of this.#pieces) write(stream, text);
  }

  [Symbol.dispose](): void {
    this.#file?.close();
    if (this.#path) Deno.removeSync(this.#path);
  }

  #noteLoss(): void {
    this.#pieces.push(["stderr", "(earlier output is missing: the temporary folder is full or cannot be written)\n"]);
  }

  #read(length: number): Uint8Array | undefined {
    const bytes = new Uint8Array(length);
    for (let filled = 0; filled < length;) {
      const count = this.#file?.readSync(bytes.subarray(filled));
      if (!count) return undefined;
      filled += count;
    }
    return bytes;
  }
}
