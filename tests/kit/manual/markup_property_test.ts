import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { oneLine, parseMarkdown } from "../../../src/formats/markdown/markdown.ts";
import { renderHtml, safeRemote } from "../../../src/kit/manual/html.ts";
import { renderManPage } from "../../../src/kit/manual/man_page.ts";
import { rdocToMarkdown } from "../../../src/kit/manual/rdoc.ts";
import { textOfTokens } from "../../../src/kit/manual/token_text.ts";
import { testWith } from "../../support/needs.ts";
import { propertyOptions } from "../../support/property.ts";

function textOf(...pieces) {
  const piece = fc.oneof(
    { weight: 5, arbitrary: fc.constantFrom(...pieces) },
    fc.string({ unit: "binary", maxLength: 2 }),
  );
  return fc.array(piece, { maxLength: 40, size: "max" }).map((parts) => parts.join(""));
}

const BLOCKS = [
  "\n",
  "\n\n",
  "\n# ",
  "\n## ",
  "\n### ",
  "\n- ",
  "\n  - ",
  "\n1. ",
  "\n> ",
  "\n```\n",
  "\n    ",
  "\n---\n",
];
const INLINES = ["**", "*", "`", "|", "word ", " ", "\t", "[a](https://example.com)", "![b](c)", "&amp;", "<br>"];
const ROFF = [
  "\n.SH x",
  "\n'br",
  ".",
  "\\",
  "\\fB",
  '"',
  "\n| a | b |\n|-|-|\n",
  "\n| a |\n|-|\n",
  "long words ".repeat(9),
];
const HTML = [
  "<script>",
  "<code>",
  "<img/src=x ",
  " onerror=x>",
  "<a href='javascript:x'>",
  "[a](javascript:x)",
  "</div>",
  "<div ",
  ">",
  '"',
  "<!--",
  "-->",
];

function mandoc(page, ...args) {
  const child = new Deno.Command("mandoc", { args, stdin: "piped", stdout: "piped" }).spawn();
  new Blob([page]).stream().pipeTo(child.stdin);
  return child.output().then(({ stdout }) => new TextDecoder().decode(stdout));
}

function manPage(name, markdown = "") {
  const tokens = parseMarkdown(markdown, "text");
  const facts = { name, summary: name, section: 1, date: "2026-01-02", authors: [] };
  return renderManPage({ ...facts, readme: tokens, chapters: [{ title: "Chapter", tokens }] });
}

testWith("mandoc")("any Markdown gives a man page on which mandoc has no remark", async () => {
  await fc.assert(
    fc.asyncProperty(textOf(...BLOCKS, ...INLINES, ...ROFF), async (markdown) => {
      assertEquals(await mandoc(manPage("tool", markdown), "-T", "lint"), "");
    }),
    propertyOptions(100),
  );
});

testWith("mandoc")("any name stays text in a man page", async () => {
  const names = fc.array(fc.constantFrom(..."\\\"'.-<&é`~\n a", "\\fB", "\n.SH"), { minLength: 1 });
  await fc.assert(
    fc.asyncProperty(names.map((parts) => `${parts.join("")}z`), async (name) => {
      assertEquals(await mandoc(manPage(name), "-T", "lint"), "");
      const shown = await mandoc(manPage(name), "-T", "utf8", "-O", "width=200");
      assert(shown.replace(/ +/g, " ").includes(`${oneLine(name)} - ${oneLine(name)}\n`), shown);
    }),
    propertyOptions(25),
  );
});

Deno.test("any Markdown gives HTML that runs and loads nothing, and closes no tag of the layout", async () => {
  await fc.assert(
    fc.property(textOf(...BLOCKS, ...INLINES, ...HTML), fc.boolean(), (markdown, embedded) => {
      const resolve = (address, kind) => kind === "link" ? safeRemote(address) : undefined;
      const { html } = renderHtml(parseMarkdown(markdown, "text"), { resolve, embedded });
      for (const [tag] of html.matchAll(/<[^>]*>?/g)) {
        assert(
          /^<\/?\w+( (?!on|src|style)[a-z]+="(?!javascript)[^"]*")*>$/.test(tag) && !/^<(script|img)/.test(tag),
          tag,
        );
      }
      assertEquals(html.split("<div").length, html.split("</div").length);
    }),
    propertyOptions(500),
  );
});

Deno.test("no word of RDoc is lost, and what is markup in Markdown alone stays text", async () => {
  const starts = fc.constantFrom("", "= ", "== ", "* ", "  * ", "1. ", "    ", "name :: ", "\n", "\n  ");
  const words = fc.constantFrom("word", "<T>", "#1", "a*b*c", "a_b_c", "x[0](y)", "&amp;", "~~x~~", "\\", "a|b", "1)");
  await fc.assert(
    fc.property(fc.array(fc.tuple(starts, words)), (lines) => {
      const shown = (tokens) =>
        tokens.map((token) =>
          token.items ? shown(token.items) : token.type === "list_item" ? shown(token.tokens) : textOfTokens([token])
        ).join(" ");
      let rest = shown(parseMarkdown(rdocToMarkdown(lines.map((line) => line.join("")).join("\n")), "text"));
      for (const [, word] of lines) {
        assert(rest.includes(word), `"${word}" is not in "${rest}"`);
        rest = rest.slice(rest.indexOf(word) + word.length);
      }
    }),
    propertyOptions(500),
  );
});
