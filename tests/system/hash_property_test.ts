import { assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { digest, sha256 } from "../../src/system/hash.ts";
import { SHORT_TEXT } from "../../src/system/short_sha256.ts";
import { propertyOptions } from "../support/property.ts";

const agrees = async (text) => assertEquals(await sha256(text), (await digest(text)).toHex());

Deno.test("a text of any length has the hash that Web Crypto gives", async () => {
  for (let length = 0; length < 200; length++) await agrees("a".repeat(length));
  for (const unit of ["a", "한", "\ud800"]) {
    for (const length of [SHORT_TEXT, SHORT_TEXT + 1]) await agrees(unit.repeat(length));
  }
  await fc.assert(
    fc.asyncProperty(fc.string({ unit: "binary", maxLength: 1500, size: "max" }), agrees),
    propertyOptions(),
  );
});
