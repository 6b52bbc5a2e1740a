import { format as formatBytes } from "@std/fmt/bytes";
import { createHasher, digest, type Hasher, sha256 } from "../../files/hash.ts";
import { unlessAbsent } from "../../platform/file_system.ts";
import { blobsOf, DamagedEntryError, type Entry, parseEntry } from "../entry.ts";
import { TooLargeError } from "./backend.ts";
import { ByteReader, frame, FRAME_BYTES, garbled, unframe } from "./frames.ts";
import type { Transfer } from "./remote_cache.ts";

/**
 * A bundle is one result as it travels:
 *
 *     "bozo" 0 0 0 1   the format and its version
 *     32 bytes         the SHA-256 of the entry
 *     32 bytes         the HMAC-SHA-256 of those 40 bytes; zeros if there is no key
 *     4 bytes          the length of the entry
 *     frames           the entry, as JSON
 *     frames           each of its blobs once, in the order in which it names them
 *
 * The entry holds its own key and each blob's hash. So the signature covers everything, cannot be moved to another
 * key, and is checked before a single byte is unpacked.
 */
const FORMAT = Uint8Array.of(98, 111, 122, 111, 0, 0, 0, 1);

/** Together these hold the memory for reading an entry to a few hundred MB, and allow over 250,000 files. */
const MAX_ENTRY_BYTES = 64_000_000, MAX_ENTRY_VALUES = 2_000_000;
const TOO_MANY_FILES = "it lists more files than one result may have";

/** What both ends of a transfer go by. A result's files may add up to the size of the store. */
type BundleRules = Pick<Transfer, "key" | "store">;

/** Packs a result from the store. `tag` is a short text that stands for it. */
export async function packBundle(
  entry: Entry,
  rules: BundleRules,
  write: (bytes: Uint8Array) => Promise<void>,
): Promise<{ tag: string }> {
  const text = new TextEncoder().encode(JSON.stringify(entry));
  const excess = excessOfText(text) ?? excessOfFiles(entry, rules);
  if (excess) throw new TooLargeError(excess);
  const head = new Uint8Array(76);
  head.set([...FORMAT, ...await digest(text)]);
  if (rules.key) {
    head.set(new Uint8Array(await crypto.subtle.sign("HMAC", await hmacKey(rules.key), head.slice(0, 40))), 40);
  }
  new DataView(head.buffer).setUint32(72, text.length);
  await write(head);
  // In frames of its own, the entry can be judged without waiting for a whole frame of content.
  for (const pieces of [[text], contentOf(entry, rules)]) for await (const bytes of frame(pieces)) await write(bytes);
  return { tag: head.slice(8, 40).toBase64() };
}

function* contentOf(entry: Entry, { store }: BundleRules): Generator<Uint8Array> {
  const buffer = new Uint8Array(FRAME_BYTES);
  for (const [hash, size] of blobsOf(entry)) {
    using file = unlessAbsent(() => Deno.openSync(store.blobPath(hash)));
    if (!file) throw new DamagedEntryError("it has left the local cache");
    let total = 0;
    for (let count; (count = file.readSync(buffer)) !== null; total += count) yield buffer.subarray(0, count);
    if (total !== size) throw new DamagedEntryError(`the stored file ${hash.slice(0, 12)} is damaged`);
  }
}

/** Reads a bundle, trusting nothing in it. What is wrong with it is thrown as a {@link DamagedEntryError}. */
export class BundleReader {
  readonly #source: ByteReader;
  readonly #content: ByteReader;

  constructor(next: () => Promise<Uint8Array | undefined>) {
    this.#source = new ByteReader(next);
    this.#content = unframe(this.#source);
  }

  async entry(key: string, rules: BundleRules): Promise<Entry> {
    const format = await this.#source.exactly(8);
    if (format.toHex() !== FORMAT.toHex()) {
      const isOurs = format.toHex().startsWith(FORMAT.slice(0, 4).toHex());
      throw new DamagedEntryError(isOurs ? "it has another version of the format" : "it was not written by bozo");
    }
    const [hash, signature] = [await this.#source.exactly(32), await this.#source.exactly(32)];
    if (rules.key) await verify(Uint8Array.of(...format, ...hash), signature.slice(), rules.key);
    const length = await this.#source.number();
    if (length > MAX_ENTRY_BYTES) throw new DamagedEntryError(TOO_MANY_FILES);
    const text = await this.#content.exactly(length);
    if ((await digest(text)).toHex() !== hash.toHex()) throw garbled();
    refuse(excessOfText(text));
    const entry = parseEntry(new TextDecoder().decode(text), key);
    refuse(excessOfFiles(entry, rules));
    const sizes = blobsOf(entry);
    const isSound = entry.files.every((file) => file.type !== "file" || sizes.get(file.hash) === file.size);
    if (!isSound || ![...sizes.values()].every(Number.isSafeInteger)) throw garbled();
    return entry;
  }

  /** Hands on the next blob piece by piece, each valid only during the call, and then checks its hash. */
  async blob(hash: string, size: number, write: (bytes: Uint8Array) => void): Promise<void> {
    let hasher: Hasher | undefined, piece: Uint8Array = new Uint8Array();
    for (let left = size; left > 0; left -= piece.length) {
      write(piece = await this.#content.some(left));
      // Most come in one piece, which is quicker to hash at once.
      if (piece.length < size) (hasher ??= await createHasher()).update(piece);
    }
    if ((hasher ? new Uint8Array(hasher.digest()).toHex() : await sha256(piece)) !== hash) throw garbled();
  }

  async end(): Promise<void> {
    if (!await this.#source.isAtEnd()) throw garbled();
  }
}

function excessOfText(text: Uint8Array): string | undefined {
  if (text.length > MAX_ENTRY_BYTES) return TOO_MANY_FILES;
  let values = 0;
  // Each value follows a comma, a bracket or a brace.
  for (let i = 0; i < text.length; i++) if (text[i] === 44 || text[i] === 91 || text[i] === 123) values++;
  return values > MAX_ENTRY_VALUES ? TOO_MANY_FILES : undefined;
}

function excessOfFiles({ files, log }: Entry, { store: { maxBytes } }: BundleRules): string | undefined {
  const bytes = files.reduce((sum, file) => sum + (file.type === "file" ? file.size : 0), log?.size ?? 0);
  return bytes <= maxBytes ? undefined : `its files exceed the size of the local cache, ${formatBytes(maxBytes)}`;
}

function refuse(problem?: string): void {
  if (problem) throw new DamagedEntryError(problem);
}

async function verify(signed: BufferSource, signature: Uint8Array<ArrayBuffer>, key: string): Promise<void> {
  if (signature.every((byte) => byte === 0)) refuse("it is not signed");
  if (!await crypto.subtle.verify("HMAC", await hmacKey(key), signature, signed)) {
    refuse("it is not signed with this build's key");
  }
}

function hmacKey(key: string): Promise<CryptoKey> {
  const algorithm = { name: "HMAC", hash: "SHA-256" };
  return crypto.subtle.importKey("raw", new TextEncoder().encode(key), algorithm, false, ["sign", "verify"]);
}
