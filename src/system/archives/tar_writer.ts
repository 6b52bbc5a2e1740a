// The tar libraries make a stream for each entry, which for small files costs more than reading them does.
import { Deflater } from "./deflater.ts";
import { encodeFields } from "./fields.ts";
import type { ArchiveWriter, MemberHeader } from "./members.ts";
import type { OutputFile } from "./output_file.ts";

/** Deflate, no name, no time, and Unix as the system, wherever it is written. */
const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3);

const BLOCK = 512;
const ZEROS = new Uint8Array(BLOCK);
const TYPES = { file: "0", link: "2", folder: "5", pax: "x" };
/** The most that a size or a time can be in its eleven octal digits. */
const MAX_NUMBER = 8 ** 11 - 1;
const SLASH = 0x2f;

/** The fields of a ustar header. */
const NAME = { at: 0, length: 100 };
const MODE = { at: 100, length: 8 };
const OWNER = { at: 108, length: 8 };
const GROUP = { at: 116, length: 8 };
const SIZE = { at: 124, length: 12 };
const TIME = { at: 136, length: 12 };
const CHECKSUM = { at: 148, length: 8 };
const TYPE = { at: 156, length: 1 };
const TARGET = { at: 157, length: 100 };
const MAGIC = { at: 257, length: 8 };
const PREFIX = { at: 345, length: 155 };

type Field = typeof NAME;

const encoder = new TextEncoder();

/** Writes a gzipped ustar archive, with a pax record for each name, target or size that its fields cannot hold. */
export class TarWriter implements ArchiveWriter {
  readonly #output: OutputFile;
  readonly #deflater: Deflater;
  /** What all headers have in common. */
  readonly #blank = new Uint8Array(BLOCK);
  readonly #header = new Uint8Array(BLOCK);
  #length = 0;

  /** `time` is in seconds. */
  constructor(output: OutputFile, time: number) {
    this.#output = output;
    this.#deflater = new Deflater((bytes) => output.write(bytes));
    putNumber(this.#blank, OWNER, 0);
    putNumber(this.#blank, GROUP, 0);
    putNumber(this.#blank, TIME, Math.min(Math.max(time, 0), MAX_NUMBER));
    putAscii(this.#blank, CHECKSUM, " ".repeat(CHECKSUM.length));
    putAscii(this.#blank, MAGIC, "ustar\u000000");
    output.write(GZIP_HEADER);
  }

  beginMember({ name, kind, mode, size, target = "" }: MemberHeader): void {
    const header = this.#header;
    header.set(this.#blank);
    let records = "";
    if (!putName(header, name)) records += paxRecord("path", name);
    if (target !== "" && !putText(header, TARGET, target)) records += paxRecord("linkpath", target);
    if (size > MAX_NUMBER) records += paxRecord("size", `${size}`);
    if (records !== "") this.#writePax(encoder.encode(records));
    this.write(completed(header, TYPES[kind], mode, size > MAX_NUMBER ? 0 : size));
  }

  write(content: Uint8Array): void {
    this.#deflater.write(content);
    this.#length += content.length;
  }

  endMember(): void {
    const filled = this.#length % BLOCK;
    if (filled > 0) this.write(ZEROS.subarray(filled));
  }

  finish(): void {
    this.write(new Uint8Array(2 * BLOCK));
    const { crc, size } = this.#deflater.end();
    this.#output.write(encodeFields([[4, crc], [4, size]]));
  }

  #writePax(records: Uint8Array): void {
    const header = this.#blank.slice();
    putAscii(header, NAME, "PaxHeader");
    this.write(completed(header, TYPES.pax, 0o644, records.length));
    this.write(records);
    this.endMember();
  }
}

function completed(header: Uint8Array, type: string, mode: number, size: number): Uint8Array {
  putAscii(header, TYPE, type);
  putNumber(header, MODE, mode);
  putNumber(header, SIZE, size);
  let sum = 0;
  for (let i = 0; i < BLOCK; i++) sum += header[i];
  putAscii(header, CHECKSUM, `${sum.toString(8).padStart(6, "0")}\0`);
  return header;
}

/** A long name can be cut in two at a slash. Says whether it fits. */
function putName(header: Uint8Array, name: string): boolean {
  if (putText(header, NAME, name)) return true;
  const bytes = encoder.encode(name);
  // The slash that ends a folder's name would leave nothing after it.
  const cut = bytes.lastIndexOf(SLASH, Math.min(PREFIX.length, bytes.length - 2));
  if (cut <= 0 || bytes.length - cut - 1 > NAME.length) return false;
  header.fill(0, NAME.at, NAME.at + NAME.length);
  header.set(bytes.subarray(cut + 1), NAME.at);
  header.set(bytes.subarray(0, cut), PREFIX.at);
  return true;
}

/** Puts in as many whole characters as fit, and says whether that is all. */
function putText(header: Uint8Array, { at, length }: Field, text: string): boolean {
  return encoder.encodeInto(text, header.subarray(at, at + length)).read === text.length;
}

function putNumber(header: Uint8Array, field: Field, value: number): void {
  putAscii(header, field, value.toString(8).padStart(field.length - 1, "0"));
}

function putAscii(header: Uint8Array, { at }: Field, text: string): void {
  for (let i = 0; i < text.length; i++) header[at + i] = text.charCodeAt(i);
}

/** A record starts with its own length in bytes, the digits of that number included. */
function paxRecord(key: string, value: string): string {
  const rest = ` ${key}=${value}\n`;
  const length = encoder.encode(rest).length;
  const estimate = length + `${length}`.length;
  return `${length + `${estimate}`.length}${rest}`;
}
