import { assert, assertEquals } from "@std/assert";
import { escape } from "@std/html";
import * as fc from "fast-check";
import { escapeMarkdown, oneLine, parseMarkdown } from "../../../src/formats/markdown/markdown.ts";
import { codeBlock, codeSpan } from "../../../src/formats/markdown_code.ts";
import { Pages } from "../../../src/kit/manual/pages.ts";
import { splitHtml } from "../../../src/kit/manual/raw_html.ts";
import { addressOf } from "../../../src/kit/manual/site_paths.ts";
import { textOfTokens } from "../../../src/kit/manual/token_text.ts";
import { Project } from "../../support/project.ts";
import { check } from "../../support/property.ts";

const madeOf = (...pieces) => fc.string({ unit: fc.constantFrom(...pieces), maxLength: 20, size: "max" });
const text = madeOf(..."`*_[]()<>&~|#-+=!\\\"' a1.é", "```", "&amp;", "<b>");
const name = madeOf(..."a é#%?&:+'()").map((name) => `${name}z`);
const path = fc.array(name, { minLength: 1, maxLength: 3 }).map((names) => names.join("/"));

Deno.test("escaped text, a span and a block of code each show just their text", async () => {
  await check(text, text, (a, b) => {
    assertEquals(textOfTokens(parseMarkdown(escapeMarkdown(a), "text")), oneLine(a));
    assertEquals(textOfTokens(parseMarkdown(`-${codeSpan(`${a}z`)}`, "text")), `-${a}z`);
    assertEquals(parseMarkdown(codeBlock(`${a}\n${b}z`), "text").map(({ text }) => text), [`${a}\n${b}z`]);
  });
});

Deno.test("a tag gives back any attribute and any text", async () => {
  await check(text, text, (title, content) => {
    assertEquals([...splitHtml(`<A title="${escape(title)}">${escape(content)}.<!-- <b> --></a>`)], [
      { name: "a", closes: false, attributes: new Map([["title", title]]) },
      `${content}.`,
      { name: "a", closes: true, attributes: new Map() },
    ]);
  });
});

Deno.test("a browser follows the address from any page to any other", async () => {
  await check(path, path, name, (from, to, anchor) => {
    const base = `https://example.com/site/${from.split("/").map(encodeURIComponent).join("/")}.html`;
    const url = new URL(addressOf(`${from}.html`, `${to}.html`, anchor), base);
    assertEquals([url.pathname, url.hash].map(decodeURIComponent), [`/site/${to}.html`, `#${anchor}`]);
  });
});

Deno.test("any link leads to a file of the project, or is reported with its file", async () => {
  await using project = await Project.create({ "docs/a.md": "# A", "docs/b.png": "\0", "../outside.md": "" });
  const address = madeOf(..."/.#?%\\ a", "docs/", "a.md", "b.png", "../", "outside.md", "%00", "%2e", "%ff", "&#0;");
  await check(address, fc.constantFrom("", "!"), (address, picture) => {
    Deno.writeTextFileSync(project.path("README.md"), `${picture}[text](<${address}>)`);
    const { pages, copies, brokenLinks } = new Pages(project.root, { readme: "README.md", chapters: [] });
    for (const file of [...pages.keys(), ...copies.keys()]) assert(/^(README\.md|docs\/\w\.\w+)$/.test(file), file);
    assert(brokenLinks.every(({ place }) => place.startsWith("README.md")));
  });
});
