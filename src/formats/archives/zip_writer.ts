// zip.js reads archives but does not write them: for 100,000 small files its writer takes over 1 GB of memory, where
// the target is 300 MB, and more than ten times as long as this one.
import { crc32 } from "node:zlib";
import { Deflater } from "./deflater.ts";
import { encodeFields, type Field } from "./fields.ts";
import type { ArchiveWriter, MemberHeader } from "./members.ts";
import type { OutputFile } from "./output_file.ts";

/** In a field, all ones mean that the true value is in a zip64 record. */
const [MAX_16, MAX_32] = [0xffff, 0xffffffff];
/** A file's header is written before its compressed size is known, and deflate can make content a little larger. */
const LARGE_FILE = 0xff000000;
const [STORED, DEFLATED] = [0, 8];
const [VERSION, VERSION_ZIP64] = [20, 45];
const MADE_ON_UNIX = 3 << 8 | VERSION_ZIP64;
const UTF8_NAMES = 1 << 11;
const UNIX_TYPES = { file: 0o100000, folder: 0o040000, link: 0o120000 };
const DOS_FOLDER = 0x10;
const NO_BYTES = new Uint8Array();

/** Every header is made here, over the one before: there are three for each entry, and may be a great many entries. */
const HEADER = new Uint8Array(2 * MAX_16);
const FIELDS = new DataView(HEADER.buffer);

const encoder = new TextEncoder();

interface ZipEntry {
  name: Uint8Array;
  attributes: number;
  method: number;
  crc: number;
  size: number;
  packedSize: number;
  offset: number;
}

/** Writes a zip archive, with zip64 records where sizes or the number of entries need them. */
export class ZipWriter implements ArchiveWriter {
  readonly #output: OutputFile;
  readonly #deflater: Deflater;
  readonly #stamp: number;
  #member?: { header: MemberHeader; entry: ZipEntry; contentOffset: number };
  /** The list that ends the archive. As bytes it takes a fraction of the memory that its entries would. */
  #list = new Uint8Array(64 * 1024);
  #listLength = 0;
  #count = 0;

  /** `time` is in seconds. */
  constructor(output: OutputFile, time: number) {
    this.#output = output;
    this.#deflater = new Deflater((bytes) => output.write(bytes));
    this.#stamp = dosTime(time);
  }

  beginMember(header: MemberHeader): void {
    const { name, kind, mode, size } = header;
    const entry: ZipEntry = {
      name: encoder.encode(name),
      attributes: (UNIX_TYPES[kind] | mode) * 0x10000 + (kind === "folder" ? DOS_FOLDER : 0),
      method: size > 0 ? DEFLATED : STORED,
      crc: 0,
      size,
      packedSize: 0,
      offset: this.#output.length,
    };
    // It holds the place of the true header, which needs the checksum and the compressed size.
    this.#output.write(localHeader(entry, this.#stamp));
    this.#member = { header, entry, contentOffset: this.#output.length };
  }

  write(content: Uint8Array): void {
    this.#deflater.write(content);
  }

  endMember(): void {
    const { header: { target }, entry, contentOffset } = this.#member!;
    if (entry.method === DEFLATED) entry.crc = this.#deflater.end().crc;
    if (target !== undefined) {
      const content = encoder.encode(target);
      entry.size = content.length;
      entry.crc = crc32(content);
      this.#output.write(content);
    }
    entry.packedSize = this.#output.length - contentOffset;
    this.#output.replace(entry.offset, localHeader(entry, this.#stamp));
    this.#addToList(centralHeader(entry, this.#stamp));
  }

  finish(): void {
    const listOffset = this.#output.length;
    this.#output.write(this.#list.subarray(0, this.#listLength));
    this.#output.write(endRecords(this.#count, listOffset, this.#output.length));
  }

  #addToList(header: Uint8Array): void {
    if (this.#listLength + header.length > this.#list.length) {
      this.#list = new Uint8Array(this.#list.buffer.transfer(2 * this.#list.length + header.length));
    }
    this.#list.set(header, this.#listLength);
    this.#listLength += header.length;
    this.#count++;
  }
}

/** The format's date and time: from 1980 to 2107, in steps of two seconds, and with no zone, so taken as UTC. */
function dosTime(seconds: number): number {
  const at = new Date(Math.min(Math.max(seconds * 1000, Date.UTC(1980, 0)), Date.UTC(2108, 0) - 1));
  const date = (at.getUTCFullYear() - 1980) << 9 | (at.getUTCMonth() + 1) << 5 | at.getUTCDate();
  return date * 0x10000 + (at.getUTCHours() << 11 | at.getUTCMinutes() << 5 | at.getUTCSeconds() >> 1);
}

function localHeader(entry: ZipEntry, stamp: number): Uint8Array {
  const extra = zip64Field(wideSizes(entry));
  const header = startHeader(0x04034b50, 30, entry.name, extra);
  describe(entry, { at: 4, stamp, extra });
  return header;
}

function centralHeader(entry: ZipEntry, stamp: number): Uint8Array {
  const extra = zip64Field(entry.offset >= MAX_32 ? [...wideSizes(entry), entry.offset] : wideSizes(entry));
  const header = startHeader(0x02014b50, 46, entry.name, extra);
  FIELDS.setUint16(4, MADE_ON_UNIX, true);
  describe(entry, { at: 6, stamp, extra });
  FIELDS.setUint32(38, entry.attributes, true);
  FIELDS.setUint32(42, Math.min(entry.offset, MAX_32), true);
  return header;
}

/** Clears the header's fields, which take `length` bytes, and puts its name and its extra field after them. */
function startHeader(signature: number, length: number, name: Uint8Array, extra: Uint8Array): Uint8Array {
  HEADER.fill(0, 0, length);
  FIELDS.setUint32(0, signature, true);
  HEADER.set(name, length);
  HEADER.set(extra, length + name.length);
  return HEADER.subarray(0, length + name.length + extra.length);
}

/** Fills in the fields that both headers of an entry have. */
function describe(entry: ZipEntry, { at, stamp, extra }: { at: number; stamp: number; extra: Uint8Array }): void {
  const large = entry.size >= LARGE_FILE;
  FIELDS.setUint16(at, large || entry.offset >= MAX_32 ? VERSION_ZIP64 : VERSION, true);
  FIELDS.setUint16(at + 2, UTF8_NAMES, true);
  FIELDS.setUint16(at + 4, entry.method, true);
  FIELDS.setUint32(at + 6, stamp, true);
  FIELDS.setUint32(at + 10, entry.crc, true);
  FIELDS.setUint32(at + 14, large ? MAX_32 : entry.packedSize, true);
  FIELDS.setUint32(at + 18, large ? MAX_32 : entry.size, true);
  FIELDS.setUint16(at + 22, entry.name.length, true);
  FIELDS.setUint16(at + 24, extra.length, true);
}

function wideSizes({ size, packedSize }: ZipEntry): number[] {
  return size >= LARGE_FILE ? [size, packedSize] : [];
}

/** The extra field for values that their own fields cannot hold. */
function zip64Field(values: readonly number[]): Uint8Array {
  if (values.length === 0) return NO_BYTES;
  return encodeFields([[2, 1], [2, 8 * values.length], ...values.map((value): Field => [8, value])]);
}

function endRecords(count: number, listOffset: number, listEnd: number): Uint8Array {
  const listSize = listEnd - listOffset;
  const shortCount: Field = [2, Math.min(count, MAX_16)];
  const list: Field[] = [[4, Math.min(listSize, MAX_32)], [4, Math.min(listOffset, MAX_32)]];
  const end: Field[] = [[4, 0x06054b50], [2, 0], [2, 0], shortCount, shortCount, ...list, [2, 0]];
  if (count < MAX_16 && listSize < MAX_32 && listOffset < MAX_32) return encodeFields(end);
  const start64: Field[] = [[4, 0x06064b50], [8, 44], [2, MADE_ON_UNIX], [2, VERSION_ZIP64], [4, 0], [4, 0]];
  const list64: Field[] = [[8, count], [8, count], [8, listSize], [8, listOffset]];
  const locator: Field[] = [[4, 0x07064b50], [4, 0], [8, listEnd], [4, 1]];
  return encodeFields([...start64, ...list64, ...locator, ...end]);
}
