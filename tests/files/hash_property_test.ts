import { assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { createHasher, digest, sha256 } from "../../src/files/hash.ts";
import { propertyOptions } from "../support/property.ts";

const bytesOf = (content) => typeof content === "string" ? new TextEncoder().encode(content) : content;
const byWebCrypto = async (content) => new Uint8Array(await crypto.subtle.digest("SHA-256", bytesOf(content))).toHex();

Deno.test("a buffer can be reused at once, in the first call as in the thousandth", async () => {
  const buffer = new Uint8Array(100);
  for (let batch = 0; batch < 4; batch++) {
    const hashes = Array.from({ length: 256 }, (_, i) => digest(buffer.fill(i)));
    for (const [i, hash] of hashes.entries()) assertEquals((await hash).toHex(), await byWebCrypto(buffer.fill(i)));
  }
});

Deno.test("any text has the hash that Web Crypto gives, at once and piece by piece", async () => {
  const text = fc.oneof(fc.string({ unit: "binary", maxLength: 1500, size: "max" }), fc.constant("a\ud800"));
  await fc.assert(
    fc.asyncProperty(text, fc.nat(500), async (text, cut) => {
      const hasher = await createHasher();
      hasher.update(bytesOf(text).subarray(0, cut));
      hasher.update(bytesOf(text).subarray(cut));
      const expected = await byWebCrypto(text);
      assertEquals([await sha256(text), new Uint8Array(hasher.digest()).toHex()], [expected, expected]);
    }),
    propertyOptions(),
  );
});
