/**
 * SHA-256 (FIPS 180-4) for short texts, of which a build hashes a few for each runner. Web Crypto waits for another
 * thread each time, `node:crypto` takes 20 ms to load, and `@noble/hashes` as long to warm up.
 */

/** The most UTF-16 units that a text may have. */
export const SHORT_TEXT = 8192;

/** The first 32 bits of the fractions of the square roots of the first 8 primes, and of the cube roots of the first 64. */
const START = new Int32Array(8), ROUND = new Int32Array(64);

const encoder = new TextEncoder();
const bytes = new Uint8Array(3 * SHORT_TEXT + 72);
const view = new DataView(bytes.buffer);
const state = new Int32Array(8), schedule = new Int32Array(64);

/** The hash of a text's UTF-8, in hex. */
export function shortSha256(text: string): string {
  if (START[0] === 0) fillConstants();
  const length = encoder.encodeInto(text, bytes).written;
  const end = (length + 72) & ~63;
  bytes.fill(0, length, end)[length] = 0x80;
  view.setUint32(end - 4, length * 8);
  state.set(START);
  for (let at = 0; at < end; at += 64) absorb(at);
  for (let i = 0; i < 8; i++) view.setInt32(4 * i, state[i]);
  return bytes.subarray(0, 32).toHex();
}

function fillConstants(): void {
  const primes: number[] = [];
  for (let n = 2; primes.length < 64; n++) if (primes.every((prime) => n % prime !== 0)) primes.push(n);
  START.set(primes.slice(0, 8).map((prime) => Math.sqrt(prime) % 1 * 2 ** 32));
  ROUND.set(primes.map((prime) => Math.cbrt(prime) % 1 * 2 ** 32));
}

function absorb(at: number): void {
  const w = schedule;
  let a = state[0], b = state[1], c = state[2], d = state[3], e = state[4], f = state[5], g = state[6], h = state[7];
  for (let i = 0; i < 64; i++) {
    if (i < 16) w[i] = view.getInt32(at + 4 * i);
    else {
      const x = w[i - 15], y = w[i - 2];
      w[i] = w[i - 16] + ((x >>> 7 | x << 25) ^ (x >>> 18 | x << 14) ^ x >>> 3) +
        w[i - 7] + ((y >>> 17 | y << 15) ^ (y >>> 19 | y << 13) ^ y >>> 10);
    }
    const sumOfE = (e >>> 6 | e << 26) ^ (e >>> 11 | e << 21) ^ (e >>> 25 | e << 7);
    const sumOfA = (a >>> 2 | a << 30) ^ (a >>> 13 | a << 19) ^ (a >>> 22 | a << 10);
    const first = h + sumOfE + (e & f ^ ~e & g) + ROUND[i] + w[i] | 0;
    const second = sumOfA + (a & b ^ a & c ^ b & c) | 0;
    h = g, g = f, f = e, e = d + first | 0, d = c, c = b, b = a, a = first + second | 0;
  }
  state[0] += a, state[1] += b, state[2] += c, state[3] += d;
  state[4] += e, state[5] += f, state[6] += g, state[7] += h;
}
