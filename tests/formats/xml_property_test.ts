import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { XMLValidator } from "fast-xml-parser";
import { escapeXml, parseXml } from "../../src/formats/xml.ts";
import { ConfigurationError } from "../../src/platform/errors.ts";
import { propertyOptions } from "../support/property.ts";

const MARKUP = ["<", ">", "&", '"', "'", "]]>", "&amp;", "&#10;", "\r\n", "\t", " ", "a", "é", "😀", "<!--", "\x85"];
const text = fc.string({ unit: fc.constantFrom(...MARKUP) });
const name = fc.constantFrom("a", "b-c", "Ünï", "constructor", "toString");
const { tree } = fc.letrec((tie) => ({
  tree: fc.record({
    name,
    attributes: fc.dictionary(name, text, { noNullPrototype: true }),
    text,
    children: fc.oneof({ maxDepth: 3 }, fc.constant([]), fc.array(tie("tree"), { maxLength: 3 })),
  }, { noNullPrototype: true }),
}));

function write({ name, attributes, text, children }) {
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${escapeXml(value)}"`).join("");
  return `<${name}${pairs}>${escapeXml(text)}${children.map(write).join("")}</${name}>`;
}

Deno.test("a tree that is escaped and written reads back the same", async () => {
  await fc.assert(
    fc.property(tree, (tree) => {
      const read = parseXml(`<?xml version="1.0"?>\n<!-- a > b -->${write(tree)}\n`, "a.xml");
      assertEquals(JSON.parse(JSON.stringify(read)), tree);
    }),
    propertyOptions(200),
  );
});

Deno.test("escaped text is XML to another parser, and holds no forbidden character", async () => {
  const anything = fc.string({
    unit: fc.oneof(fc.nat(0xffff).map(String.fromCharCode), fc.nat(64).map(String.fromCharCode)),
  });
  await fc.assert(
    fc.property(anything, (text) => {
      const escaped = escapeXml(text);
      assert(escaped.isWellFormed() && !/[\p{Cc}\ufffe\uffff]/u.test(escaped));
      assertEquals(XMLValidator.validate(`<a b='${escaped}'>${escaped}</a>`), true);
    }),
    propertyOptions(200),
  );
});

Deno.test("a damaged document is read, or refused with its place", async () => {
  await fc.assert(
    fc.property(tree, fc.nat(), fc.nat(5), text, (tree, at, cut, junk) => {
      const whole = write(tree);
      at %= whole.length;
      try {
        parseXml(whole.slice(0, at) + junk + whole.slice(at + cut), "a.xml");
      } catch (error) {
        assert(error instanceof ConfigurationError && /^a\.xml:\d+$/.test(error.place), error);
      }
    }),
    propertyOptions(300),
  );
});
