import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { firstSentence } from "../../src/formats/markdown/plain_text.ts";
import { escapeXml } from "../../src/formats/xml.ts";
import { formatManifest, parseManifest } from "../../src/kit/checks/manifest.ts";
import { NoteFinder } from "../../src/kit/checks/note_finder.ts";
import { parseChangelog } from "../../src/kit/facts/changelog.ts";
import { packageFacts } from "../../src/kit/facts/package_facts.ts";
import { parseReadme } from "../../src/kit/facts/readme.ts";
import { dateChangelog } from "../../src/kit/versioning/date_changelog.ts";
import { jsonSpans, tomlSpans, xmlSpans } from "../../src/kit/versioning/spans.ts";
import { applyEdits } from "../../src/kit/versioning/text_edits.ts";
import { check } from "../support/property.ts";

const madeOf = (...pieces) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 40, size: "max" }).map((all) => all.join(""));
const markup = madeOf(
  ..."\n \n \n\n # ## = == --- === ``` ~~~ ` * ** _ [ ] ( ) ! < > <!-- --> :: : . / \\ \0 a é".split(" "),
  ...[" ", " ", "1.2.3", "Unreleased", "2024-01-02", "Description", "https://example.com", "- ", "## "],
);
const words = fc.array(fc.constantFrom("tea", "café", "2", "a<b", "&", "(x)"), { minLength: 1 }).map((all) =>
  all.join(" ")
);
const textsAt = (text, spans) => spans.map(({ start, end }) => text.slice(start, end));

Deno.test("a manifest gives back any file's name", async () => {
  const name = fc.oneof(
    madeOf(" ", "\\", '"', "\n", "\r", "\t", ".", "a", "\ufeff", "\x85"),
    fc.string({ unit: "grapheme" }),
  )
    .filter((name) => !/^\.{0,2}$|[/\0]/.test(name));
  const path = fc.array(name, { minLength: 1, maxLength: 3 }).map((names) => names.join("/"));
  await check(
    fc.uniqueArray(path),
    (paths) => assertEquals(parseManifest(formatManifest(paths), "Manifest.txt"), paths),
  );
});

Deno.test("a changelog gives back its entries, in any style of heading", async () => {
  const style = fc.constantFrom(
    (version, date) => `## [${version}] - ${date}`,
    (version, date) => `=== ${version} / ${date}`,
    (version, date) => `v${version} (${date})\n------`,
    (version, date) => `${version}, ${date}`,
  );
  await check(
    style,
    fc.array(words, { maxLength: 6 }),
    fc.constantFrom("\n", "\n\n", " \n\n\n"),
    (heading, texts, gap) => {
      const entries = texts.map((text, i) => ({
        version: `1.${20 - i}.0`,
        date: `2024-01-${20 - i}`,
        text: `- ${text}`,
      }));
      const file = entries.map(({ version, date, text }) => heading(version, date) + gap + text + gap).join("");
      assertEquals(parseChangelog(file).map(({ version, date, text }) => ({ version, date, text })), entries);
    },
  );
});

Deno.test("dating any changelog gives it that release or leaves it alone, and removes no line", async () => {
  await check(markup, markup, (before, after) => {
    const text = `${before}\n## Unreleased\n${after}`;
    const dated = applyEdits(text, dateChangelog(text, "9.0.0", "2026-05-04"), "\n");
    assertEquals(dated.split("\n").length, text.split("\n").length);
    assert(
      dated === text || parseChangelog(dated).some(({ version, date }) => version === "9.0.0" && date === "2026-05-04"),
    );
  });
});

Deno.test("any README is read, and blanks around it change nothing", async () => {
  await check(markup, (text) => {
    const facts = parseReadme(text);
    assertEquals(parseReadme(`\n\n${text.replaceAll("\n", "  \n")}\n\n`), facts);
    assert((facts.description ?? "").replace(/\s+/g, " ").startsWith(firstSentence(facts.description ?? "")));
  });
  await check(words, (text) => assertEquals(parseReadme(`# a\n\nIt is ${text}\n`).description, `It is ${text}`));
});

Deno.test("any package.json gives facts that are text", async () => {
  const keys = fc.constantFrom(
    "name",
    "author",
    "contributors",
    "license",
    "repository",
    "bugs",
    "imports",
    "dependencies",
  );
  await check(fc.dictionary(keys, fc.jsonValue({ maxDepth: 2 })), (json) => {
    const { name = "", authors, licenses, urls, dependencies } = packageFacts(json);
    const values = [name, ...authors, ...licenses, ...Object.values(urls), ...Object.values(dependencies.runtime)];
    assert(values.every((value) => typeof value === "string"));
  });
});

Deno.test("the version is found in any JSON, XML and TOML around it, and nothing else is", async () => {
  const decoy = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constant({ version: "0" }), markup);
  await check(decoy, decoy, markup, fc.constantFrom(0, 2, "\t"), (a, b, text, indent) => {
    const json = `// "version": "0"\n${JSON.stringify({ a, [text]: "version", version: "1.0", b: [b] }, null, indent)}`;
    assertEquals(textsAt(json, jsonSpans(json, ["version"])), ["1.0"]);
    const safe = escapeXml(text);
    const xml = `<p a="${safe}"><x b='>'/><q><v>0</v>${safe}</q><![CDATA[<v>0</v>]]><v>1.0</v></p>`;
    assertEquals(textsAt(xml, xmlSpans(xml, /^p\/v$/)), ["1.0"]);
    const toml = `[a]\nversion = "0"\n[p]\nx = ${JSON.stringify(text)}\nversion = "1.0"\n[[b]]\nversion = "0"`;
    assertEquals(textsAt(toml, tomlSpans(toml, (header) => header === "p")), ["1.0"]);
  });
});

Deno.test("an edit leaves every line end as it was", async () => {
  const part = madeOf("a", "\n", "\r\n", "\r", "é");
  await check(part, part, (before, after) => {
    const start = before.replaceAll("\r\n", "\n").length;
    assertEquals(
      applyEdits(`${before}old${after}`, [{ start, end: start + 3, text: "newer" }], "\n"),
      `${before}newer${after}`,
    );
  });
});

Deno.test("a note on a line of its own is found whatever surrounds it, and each note has its line", async () => {
  const code = madeOf("\n", "/*", "*/", "//", "#", '"', "'", "`", " ", "TODO", ":", "a", "<!--", '"""');
  await check(code, code, (before, after) => {
    const text = `${before}\n// TODO: this one\n${after}`;
    const notes = [...new NoteFinder(["TODO"]).notesIn(text, "a.c")];
    assertEquals(notes.filter(({ text }) => text === "this one").map(({ line }) => line), [
      before.split("\n").length + 1,
    ]);
    assert(notes.every(({ line }) => text.split("\n")[line - 1].includes("TODO")));
  });
});
