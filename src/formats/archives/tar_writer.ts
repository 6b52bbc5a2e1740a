import { createTarPacker } from "modern-tar";
import { Deflater, free } from "./deflater.ts";
import { encodeFields } from "./fields.ts";
import type { ArchiveWriter, MemberHeader } from "./members.ts";
import type { OutputFile } from "./output_file.ts";

/** Deflate, no name, no time, and Unix as the system, wherever it is written. */
const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3);

const TYPES = { file: "file", link: "symlink", folder: "directory" } as const;

/** The latest time that a header's own field can hold. */
const MAX_TIME = 8 ** 11 - 1;

/** Writes a gzipped tar. With `CompressionStream`, one of many small files would be nearly twice as large. */
export class TarWriter implements ArchiveWriter {
  readonly #packer = createTarPacker();
  readonly #mtime: Date;
  readonly #written: Promise<void>;
  #body?: WritableStreamDefaultWriter<Uint8Array>;

  /** `time` is in seconds. */
  constructor(output: OutputFile, time: number) {
    this.#mtime = new Date(1000 * Math.min(Math.max(time, 0), MAX_TIME));
    this.#written = gzip(this.#packer.readable.getReader(), output);
    // A failed write stops the packer, so that the next call reports it.
    this.#written.catch((error) => this.#packer.controller.error(error));
  }

  beginMember({ name, kind, mode, size, target }: MemberHeader): void {
    const header = { name, type: TYPES[kind], mode, size, linkname: target, mtime: this.#mtime };
    this.#body = this.#packer.controller.add(header).getWriter();
  }

  write(content: Uint8Array): Promise<void> {
    return this.#body!.write(content.slice());
  }

  endMember(): Promise<void> {
    return this.#body!.close();
  }

  finish(): Promise<void> {
    this.#packer.controller.finalize();
    return this.#written;
  }
}

async function gzip(tar: ReadableStreamDefaultReader<Uint8Array>, output: OutputFile): Promise<void> {
  const deflater = new Deflater((bytes) => output.write(bytes));
  output.write(GZIP_HEADER);
  // `pipeTo` falls behind on small files, and the queue then costs tens of MB.
  for (let bytes; (bytes = (await tar.read()).value);) {
    deflater.write(bytes);
    free(bytes);
  }
  const { crc, size } = deflater.end();
  output.write(encodeFields([[4, crc], [4, size]]));
}
