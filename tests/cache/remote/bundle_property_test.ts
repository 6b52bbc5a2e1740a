import { assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { Project } from "../../support/project.ts";
import { propertyOptions } from "../../support/property.ts";
import { Machine } from "./support.ts";

/** A pattern repeated to a length that is small, or near the border of a frame. */
const content = (length) =>
  fc.tuple(fc.uint8Array({ minLength: 1, maxLength: 40 }), length).map(([pattern, length]) => {
    const bytes = new Uint8Array(length);
    for (let i = 0; i < length; i++) bytes[i] = pattern[i % pattern.length];
    return bytes;
  });
const small = fc.integer({ min: 0, max: 3000 });
const nearBorder = fc.integer({ min: 2 ** 20 - 2, max: 2 ** 20 + 2 });

async function assertArrived(reader, entry, contents) {
  assertEquals(reader.store.read(entry.key), entry);
  for (const [i, { hash }] of entry.files.entries()) {
    assertEquals((await reader.store.readBlob(hash)).length, contents[i].length);
  }
}

Deno.test("any result arrives as it was sent", async () => {
  await using shared = await Project.create();
  const contents = fc.array(content(fc.oneof({ arbitrary: small, weight: 5 }, nearBorder)), { maxLength: 5 });
  const key = fc.option(fc.string({ unit: "grapheme" }), { nil: undefined });
  await fc.assert(
    fc.asyncProperty(fc.string({ unit: "binary" }), contents, key, async (label, contents, key) => {
      using writer = await Machine.open(shared.root, { key });
      using reader = await Machine.open(shared.root, { key });
      const entry = await writer.send(label, contents);
      assertEquals([await reader.fetch(label), reader.warnings], [true, []]);
      await assertArrived(reader, entry, contents);
    }),
    propertyOptions(30),
  );
});

Deno.test("a bundle that is cut or altered anywhere is a miss that writes nothing, or still the same result", async () => {
  await using shared = await Project.create();
  const damage = fc.record({ at: fc.nat(), flip: fc.integer({ min: 0, max: 255 }), cut: fc.boolean() });
  await fc.assert(
    fc.asyncProperty(fc.array(content(small), { maxLength: 3 }), damage, async (contents, { at, flip, cut }) => {
      using writer = await Machine.open(shared.root);
      using reader = await Machine.open(shared.root);
      const entry = await writer.send("result", contents);
      const bytes = await Deno.readFile(shared.path(entry.key));
      bytes[at % bytes.length] ^= flip;
      await shared.write({ [entry.key]: cut ? bytes.subarray(0, at % bytes.length) : bytes });
      if (await reader.fetch("result") && !cut) return await assertArrived(reader, entry, contents);
      assertEquals([reader.stored, reader.warnings.map((text) => text.split(" ")[0])], [[], ["Ignoring"]]);
    }),
    propertyOptions(100),
  );
});
