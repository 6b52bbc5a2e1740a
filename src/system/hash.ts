import { type HashEngine, type Hasher, nodeEngine, systemEngine } from "./hash_engines.ts";
import { SHORT_TEXT, shortSha256 } from "./short_sha256.ts";

export type { Hasher };

/** Content up to this size is hashed in memory, which spares loading an engine. */
export const IN_MEMORY_LIMIT = 16 * 1024 * 1024;

/** Each call to Web Crypto waits for another thread. After this many, an engine is likely to earn its loading time. */
const CALLS_WORTH_LOADING = 48;

/** From this size on, that wait is small beside the hashing, of which other threads can do several at once. */
const WORTH_A_THREAD = 32 * 1024;

/** By this much text, V8 has compiled `shortSha256`, which then wins for longer texts too. */
const WARM_UNITS = 8192;

const encoder = new TextEncoder();
let calls = 0, waits = 0, shortUnits = 0;
let engine: HashEngine | undefined;

/** The SHA-256 of content in memory. Bytes are read before it returns. */
export async function digest(content: string | Uint8Array): Promise<Uint8Array> {
  if (content.length < WORTH_A_THREAD && noteCall()) return engine!.once(content).slice();
  const bytes = typeof content === "string" ? encoder.encode(content) : content;
  return new Uint8Array(await crypto.subtle.digest("SHA-256", bytes as Uint8Array<ArrayBuffer>));
}

/** The SHA-256 of content in memory, in hex. */
export async function sha256(content: string | Uint8Array): Promise<string> {
  if (typeof content === "string" && content.length <= (shortUnits < WARM_UNITS ? SHORT_TEXT / 4 : SHORT_TEXT)) {
    shortUnits += content.length;
    return shortSha256(content);
  }
  if (noteCall()) return engine!.once(content).toHex();
  if (++waits === CALLS_WORTH_LOADING) await loadEngine();
  return (await digest(content)).toHex();
}

/** Returns whether there is an engine. Only the system's loads quickly enough to be asked for on suspicion. */
function noteCall(): boolean {
  if (++calls === CALLS_WORTH_LOADING) engine ??= systemEngine();
  return engine !== undefined;
}

/** Loads the quickest means to hash on this thread. It costs a start some time, so it waits until needed. */
export async function loadEngine(): Promise<HashEngine> {
  return engine ??= systemEngine() ?? await nodeEngine();
}

/** The SHA-256 of a file of any size, in flat memory. `onChunk` sees each piece before the next overwrites it. */
export async function digestFile(path: string, onChunk?: (chunk: Uint8Array) => void): Promise<Uint8Array> {
  const hasher = (await loadEngine()).start();
  using file = await Deno.open(path);
  const buffer = new Uint8Array(1024 * 1024);
  for (let length; (length = await file.read(buffer)) !== null;) {
    const chunk = buffer.subarray(0, length);
    hasher.update(chunk);
    onChunk?.(chunk);
  }
  return new Uint8Array(hasher.digest());
}

/** The SHA-256 of a file of any size, in hex. */
export async function sha256OfFile(path: string): Promise<string> {
  if (Deno.statSync(path).size <= IN_MEMORY_LIMIT) return await sha256(Deno.readFileSync(path));
  return (await digestFile(path)).toHex();
}

/** A short file name for any text. Not secure: use it only where a clash costs time and nothing else. */
export function shortName(text: string): string {
  let a = 0x811c9dc5, b = 0x1505;
  for (let i = 0; i < text.length; i++) {
    a = Math.imul(a ^ text.charCodeAt(i), 0x01000193);
    b = Math.imul(b, 33) ^ text.charCodeAt(i);
  }
  return (a >>> 0).toString(16).padStart(8, "0") + (b >>> 0).toString(16).padStart(8, "0");
}
