import { readBytes, statOf, writeAtomically } from "../platform/file_system.ts";

/** A JSON header and 32-bit words: the form of the files under `.bozo/` that grow with the number of inputs. */
export interface Packed<Header> {
  header: Header;
  words: Int32Array;
}

/** Two words of checksum, the format's version, and the header's length in bytes. */
const PREFIX_WORDS = 4;
const FORMAT = 1;

export function writePacked(path: string, header: unknown, blocks: readonly Int32Array[]): void {
  const json = new TextEncoder().encode(JSON.stringify(header));
  const start = PREFIX_WORDS + Math.ceil(json.length / 4);
  const words = new Int32Array(blocks.reduce((sum, block) => sum + block.length, start));
  const bytes = new Uint8Array(words.buffer);
  words.set([FORMAT, json.length], 2);
  bytes.set(json, PREFIX_WORDS * 4);
  blocks.reduce((at, block) => (words.set(block, at), at + block.length), start);
  words.set(checksumOf(words));
  writeAtomically(path, bytes);
}

/** `undefined` if the file is missing, damaged or of another format. All that it holds can be worked out again. */
export function readPacked<Header>(path: string): Packed<Header> | undefined {
  const bytes = statOf(path)?.isFile ? readBytes(path) : undefined;
  if (!bytes || bytes.length < PREFIX_WORDS * 4 || bytes.length % 4 !== 0) return undefined;
  const words = new Int32Array(bytes.buffer, 0, bytes.length / 4);
  if (words[2] !== FORMAT || checksumOf(words).some((word, i) => word !== words[i])) return undefined;
  const header = JSON.parse(new TextDecoder().decode(bytes.subarray(PREFIX_WORDS * 4, PREFIX_WORDS * 4 + words[3])));
  return { header, words: words.subarray(PREFIX_WORDS + Math.ceil(words[3] / 4)) };
}

/** 64 bits against accidents, at a tenth of the cost of a SHA-256. Any one changed word changes it. */
function checksumOf(words: Int32Array): [number, number] {
  let a = words.length, b = 0;
  for (let i = 2; i < words.length; i++) {
    a = Math.imul(a ^ words[i], 0x9e3779b1);
    a ^= a >>> 15;
    b = b + a | 0;
  }
  return [a, b];
}
