import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { nameInUrl, shownUrl } from "../../../src/builtins/tools/sources.ts";
import { propertyOptions } from "../../support/property.ts";

Deno.test("a URL gives a plain file name, and is shown without its password and query", async () => {
  const path = fc.string({ unit: fc.constantFrom(..."a./\\%+&:* é", "%2e", "%2F", "%5C", "%00", "%ff") });
  await fc.assert(
    fc.property(path, (path) => {
      const url = new URL(`https://me:hidden@example.com/${path}?key=hidden#hidden`);
      const name = nameInUrl(url);
      assert(/^[^\\/:*\p{Cc}]+$/u.test(name) && name !== "." && name !== "..", name);
      assert(!shownUrl(url).includes("hidden"));
    }),
    propertyOptions(300),
  );
});

Deno.test("a name that is encoded into a URL comes back as it was", async () => {
  await fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(..."a. +&%#=é😀") }), (stem) => {
      assertEquals(nameInUrl(new URL(`https://example.com/a/${encodeURIComponent(stem)}.zip`)), `${stem}.zip`);
    }),
    propertyOptions(200),
  );
});
