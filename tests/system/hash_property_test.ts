import { assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { digest, sha256 } from "../../src/system/hash.ts";
import { nodeEngine, systemEngine } from "../../src/system/hash_engines.ts";
import { SHORT_TEXT, shortSha256 } from "../../src/system/short_sha256.ts";
import { testWithLibrary } from "../support/needs.ts";
import { propertyOptions } from "../support/property.ts";

const bytesOf = (content) => typeof content === "string" ? new TextEncoder().encode(content) : content;
const byWebCrypto = async (content) => new Uint8Array(await crypto.subtle.digest("SHA-256", bytesOf(content))).toHex();

/** Tries texts around the borders of a block and of `longest`, and then any. */
async function assertHashesText(hash, longest) {
  const agrees = async (text) => assertEquals(await hash(text), await byWebCrypto(text));
  for (let length = 0; length < 200; length++) await agrees("a".repeat(length));
  for (const unit of ["a", "한", "\ud800"]) for (const length of longest) await agrees(unit.repeat(length));
  await fc.assert(
    fc.asyncProperty(fc.string({ unit: "binary", maxLength: 1500, size: "max" }), agrees),
    propertyOptions(),
  );
}

Deno.test("a text of any length has the hash that Web Crypto gives", async () => {
  await assertHashesText(shortSha256, [SHORT_TEXT]);
  await assertHashesText(sha256, [SHORT_TEXT, SHORT_TEXT + 1]);
  await assertHashesText(async (text) => (await digest(text)).toHex(), [32_767, 32_768]);
});

const [node, system] = [await nodeEngine(), systemEngine()];
for (
  const [name, engine, test] of [
    ["Node's engine", node, Deno.test],
    ["OpenSSL", system, testWithLibrary("libcrypto.so.3", system)],
  ]
) {
  test(`${name} gives those hashes too, at once and piece by piece`, async () => {
    await assertHashesText((text) => engine.once(text).toHex(), [21_845, 21_846, 70_000]);
    await fc.assert(
      fc.asyncProperty(fc.uint8Array({ maxLength: 500, size: "max" }), fc.nat(500), async (bytes, cut) => {
        const [start, rest] = [bytes.subarray(0, cut), bytes.subarray(cut)];
        const [whole, other] = [engine.start(), engine.start()];
        whole.update(start);
        other.update(rest);
        assertEquals(engine.once(rest).toHex(), await byWebCrypto(rest));
        whole.update(rest);
        const hashes = [whole.digest(), other.digest()].map((hash) => new Uint8Array(hash).toHex());
        assertEquals(hashes, [await byWebCrypto(bytes), await byWebCrypto(rest)]);
      }),
      propertyOptions(),
    );
  });
}
