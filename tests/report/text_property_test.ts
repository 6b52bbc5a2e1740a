import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { XMLParser } from "fast-xml-parser";
import { shorten } from "../../src/platform/units.ts";
import { BoundedLog } from "../../src/report/bounded_log.ts";
import { Logs } from "../../src/report/page/logs.ts";
import { markup } from "../../src/report/page/markup.ts";
import { plainText } from "../../src/report/plain_text.ts";
import { propertyOptions } from "../support/property.ts";

Deno.test("plain text is the text without the terminal's codes", async () => {
  const words = fc.string({ unit: "grapheme", maxLength: 8 });
  const code = fc.constantFrom(
    "\x1b[31m",
    "\x1b[38;5;208m",
    "\x1b[2K",
    "\x1b[?25l",
    "\x1b(B",
    "\x1b]0;title\x07",
    "\0",
  );
  await fc.assert(
    fc.property(fc.array(fc.tuple(words, code)), (parts) => {
      assertEquals(plainText(parts.flat().join("")), parts.map(([text]) => text).join(""));
    }),
    propertyOptions(),
  );
});

Deno.test("shortening never splits a character", async () => {
  await fc.assert(
    fc.property(fc.string({ unit: "binary" }), fc.integer({ min: 1, max: 12 }), (text, length) => {
      const short = shorten(text, length);
      assert(short.length <= length && short.isWellFormed() && text.startsWith(short.replace(/…$/, "")));
    }),
    propertyOptions(),
  );
});

Deno.test("a text in markup reads back as itself, in an element and in an attribute", async () => {
  const parser = new XMLParser({
    ignoreAttributes: false,
    trimValues: false,
    parseTagValue: false,
    htmlEntities: true,
  });
  const piece = fc.constantFrom("<", ">", '"', "'", "&", "&amp;", "</p>", "<!--", "<script>", "a", " ", "한");
  await fc.assert(
    fc.property(fc.string({ unit: piece, minLength: 1 }), (text) => {
      const { source } = markup`<p title="${text}">${[markup`${text}`, false, undefined]}</p>`;
      assertEquals(parser.parse(source), { p: { "@_title": text, "#text": text } });
    }),
    propertyOptions(),
  );
});

Deno.test("a bounded log keeps both ends, and counts what is between", async () => {
  const chunks = fc.array(fc.string({ unit: fc.constantFrom("a", "b", "\n"), maxLength: 30 }));
  await fc.assert(
    fc.property(chunks, fc.nat(20), fc.integer({ min: 1, max: 20 }), (chunks, head, tail) => {
      const log = new BoundedLog({ head, tail });
      for (const chunk of chunks) log.add(chunk);
      const [whole, ends] = [chunks.join(""), log.ends()];
      assert(whole.startsWith(ends.head) && whole.endsWith(ends.tail));
      assert(ends.head.length + ends.tail.length <= head + tail);
      assertEquals(ends.head.length + ends.omitted + ends.tail.length, whole.length);
      assertEquals(ends.omitted === 0, whole.length <= head + tail);
    }),
    propertyOptions(),
  );
});

Deno.test("the logs of many loud runners stay within the budget, and a failed one keeps its own", () => {
  const labels = Array.from({ length: 300 }, (_, index) => `runner ${index}`);
  const logs = new Logs();
  logs.note({ type: "build-started", runners: labels.map((label) => ({ label, step: "test" })) });
  logs.note({ type: "step-started", step: "test" });
  for (const label of labels) {
    logs.note({ type: "output", label, text: "a line of output\n".repeat(10_000) });
    logs.note({ type: "runner-finished", result: { label, status: label === labels.at(-1) ? "failed" : "ran" } });
  }
  const sizes = labels.map((label) => logs.ofRunner(label)).map(({ head, tail }) => head.length + tail.length);
  assert(sizes.reduce((sum, size) => sum + size) < 5_500_000);
  assert(sizes.at(-2) <= 1000 && sizes.at(-1) > 90_000);
});
