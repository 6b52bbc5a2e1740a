import { assertEquals, assertMatch, assertStringIncludes, assertThrows } from "@std/assert";
import { checkFacts } from "../../../src/api/given_facts.ts";
import { firstSentence, plainText } from "../../../src/formats/markdown/plain_text.ts";
import { readFacts } from "../../../src/kit/facts/facts.ts";
import { packageFacts } from "../../../src/kit/facts/package_facts.ts";
import { parseReadme } from "../../../src/kit/facts/readme.ts";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";
import { SAVED_FORMS, savedAs } from "../../support/saved_forms.ts";

const MARKDOWN = {
  "VERSION": "1.2.0\n",
  "README.md": `# kettle

[![build](https://example.com/b.svg)](https://example.com/ci)

- Home: <https://example.com/kettle>
- [Bugs](https://example.com/bugs)

Boils **water** for a [café](https://example.com/c), e.g. for tea.
It is quick.

## Usage

Switch it on.

## License

MIT
`,
  "CHANGELOG.md":
    "# Changelog\n\n## Unreleased\n\n## 1.2.0 - 2026-03-01\n\n- Süßer.\n\n- Quieter.\n\n## 1.1.0\n\n- Old.\n",
};
const RDOC = {
  "VERSION": "1.2.0\n",
  "README.txt": `= kettle

home :: https://example.com/kettle
bugs :: https://example.com/bugs

Not this paragraph.

== DESCRIPTION:

Boils *water* for a {café}[https://example.com/c], e.g. for tea.
It is quick.

== LICENSE:

(The MIT License)
`,
  "History.txt": "=== 1.2.0 / 2026-03-01\n\n- Süßer.\n\n- Quieter.\n\n=== 1.1.0 / 2026-01-01\n\n- Old.\n",
};
const KETTLE = {
  name: "kettle",
  version: "1.2.0",
  summary: "Boils water for a café, e.g. for tea.",
  description: "Boils water for a café, e.g. for tea. It is quick.",
  authors: [],
  licenses: ["MIT"],
  homepage: "https://example.com/kettle",
  urls: { home: "https://example.com/kettle", bugs: "https://example.com/bugs" },
  dependencies: { runtime: {}, development: {}, optional: {} },
  changes: "- Süßer.\n\n- Quieter.",
};

Deno.test("Markdown and RDoc give the same facts, however they were saved and named", async () => {
  const shout = (text) => text.replace(/^[#=].*/gm, (heading) => heading.toUpperCase());
  for (const files of [MARKDOWN, RDOC]) {
    for (const [form, save] of Object.entries({ ...SAVED_FORMS, "headings in capitals": shout })) {
      for (const rename of [undefined, (name) => name.toLowerCase(), (name) => name.toUpperCase()]) {
        await using project = await Project.create(savedAs(save, files, rename));
        assertEquals(readFacts(project.root), KETTLE, form);
      }
    }
  }
});

Deno.test("the build file comes first, then deno.json, package.json and the README, and each fact names its source", async () => {
  await using project = await Project.create({
    ...MARKDOWN,
    "deno.json":
      '{ "name": "@home/kettle", /* JSR */ "imports": { "p": "jsr:@std/path@^1.0.0/posix", "l": "./l.ts" } }',
    "package.json": JSON.stringify({
      name: "kettle-npm",
      author: { name: "Test", email: "test@example.com" },
      dependencies: { ms: "^2" },
      devDependencies: { chalk: "5" },
    }),
    "bozorc.ts": bozorc(`
      bozo.project({ licenses: "ISC", dependencies: { optional: { fsevents: "*" } } });
      bozo.project({ summary: "Hot water.", dependencies: { development: {} } });`),
    "src/a.txt": "",
  });

  const json = JSON.parse((await project.bozo("project", "--json", { cwd: "src" })).stdout);
  assertEquals(json, {
    ...KETTLE,
    name: "@home/kettle",
    summary: "Hot water.",
    authors: ["Test <test@example.com>"],
    licenses: ["ISC"],
    dependencies: { runtime: { "@std/path": "jsr:^1.0.0", ms: "^2" }, development: {}, optional: { fsevents: "*" } },
  });
  const { stdout } = await project.bozo("project");
  for (
    const line of [
      "name: @home/kettle  (from deno.json)",
      "version: 1.2.0  (from VERSION)",
      "summary: Hot water.  (from the build file)",
      "authors: Test <test@example.com>  (from package.json)",
      "homepage: https://example.com/kettle  (from README.md)",
      "runtime dependencies:  (from deno.json, package.json)\n  @std/path jsr:^1.0.0\n  ms ^2",
      "development dependencies: none",
      "changes:  (from CHANGELOG.md)\n  - Süßer.",
    ]
  ) assertStringIncludes(stdout, line + "\n");
});

Deno.test("an empty folder named with -C has every key, and nothing is written into it", async () => {
  await using project = await Project.create({}, { name: "a #1 [프로젝트]" });
  const run = await project.bozo("-C", project.root, "project", "--json", { cwd: project.sandbox });

  const unknown = { version: null, summary: null, description: null, homepage: null, changes: null };
  assertEquals(JSON.parse(run.stdout), { ...KETTLE, ...unknown, name: "a #1 [프로젝트]", licenses: [], urls: {} });
  assertEquals(await project.list(), []);
});

testWith("sow")("the skeleton that sow generates has facts, a true manifest and a version to set", async () => {
  await using project = await Project.create();
  await project.run("sow", "my_gem");
  const bozo = (...args) => project.bozo("-C", "my_gem", ...args);

  assertEquals((await bozo("manifest")).stdout, "Manifest.txt is up to date: 8 files\n");
  assertStringIncludes((await project.tryBozo("-C", "my_gem", "version")).stderr, "run: bozo version 1.0.0");
  await bozo("version", "1.1.0");
  assertStringIncludes(await project.read("my_gem/lib/my_gem.rb"), 'VERSION = "1.1.0"');
  const { name, version, licenses, urls, changes } = readFacts(project.path("my_gem"));
  assertEquals([name, version, licenses, urls], ["my_gem", "1.1.0", ["MIT"], {}]);
  assertMatch(changes, /Birthday!$/);
});

Deno.test("a document with too many lines or bytes is refused by name", async () => {
  await using project = await Project.create({ "History.md": "\n".repeat(300_001) });
  assertThrows(() => readFacts(project.root), Error, "History.md has more than 300000 lines");
  await project.write({ "History.md": "", "README.md": "a".repeat(4 * 1024 * 1024 + 1) });
  assertThrows(() => readFacts(project.root), Error, "past the limit of 4194304");
});

Deno.test("the description is the first paragraph of prose", () => {
  for (
    const [readme, description] of [
      ['<h1 align="center">\n<img src="l.svg"> Logo\n</h1>\n\n> Styles *text*.\n\n## Info\n\nNo.', "Styles text."],
      ["# a\n[![x][img]][url] [![y](i)](u)\n\n&nbsp;\n\nUses `a_b*c` &amp; Vec<T>.", "Uses a_b*c & Vec<T>."],
      ["a\n===\n\n<!-- Not\n\nthis -->\n\n```sh\n# Description\n\nnor this\n```\n\nThis.", "This."],
      ["---\ntitle: a\n---\n# a\n\n[Docs](d) | [Chat](c)\n\n> [!NOTE]\n> Beta.\n\nYes:\n- one", "Yes:"],
      ["# a\n\n## Contents\n\nSee below.\n\n## About\n\nIf a < b & b > c.", "If a < b & b > c."],
      ["# a\n\nLead.\n\n### description\n\nOne\nline.\n\n* x\n  y\n\n## Next\n\nNo.", "One line.\n\n- x y"],
      ["# a\n\n## Install\n\nRun it.", undefined],
      ["# a\n\n__[Demo](d)__\n\n***Runs*** ```b```, `{c}[0]` and +d+.", "Runs b, {c}[0] and d."],
      ["= a\n\n{rdoc-image:b.svg}[https://example.com]\n\nYes.", "Yes."],
      ["No heading at all.", "No heading at all."],
    ]
  ) assertEquals(parseReadme(readme).description, description, readme);
});

Deno.test("markup of any depth or length leaves the rest of a README readable", () => {
  const stars = "*".repeat(3000);
  for (const block of ["> ".repeat(50_000), "- ".repeat(50_000), `${stars}1${stars}`, `- ${"1\n".repeat(50_000)}`]) {
    assertEquals(parseReadme(`# a\n\n${block}1\n\nYes.`).description, "Yes.");
  }
});

Deno.test("a title is the name only if it is one word, and links count only at the top", () => {
  const names = ["# ms", "# lodash v4.1", "semver(1) -- The versioner\n===", "# `a`: b", "# My great tool", "# README"];
  assertEquals(names.map((text) => parseReadme(text).name), ["ms", "lodash", "semver", "a", undefined, undefined]);
  const readme = `= a\n\n* https://a.example\n* https://b.example/c/\n* code :: <https://c.example>\nbugs :: FIX (url)
Maintainer: [Test](https://d.example)\n\n== More\n\n* https://e.example`;
  assertEquals(parseReadme(readme).urls, {
    "home": "https://a.example",
    "b.example/c": "https://b.example/c/",
    "code": "https://c.example",
  });
});

Deno.test("a summary ends at the first full stop that ends a sentence", () => {
  for (const sentence of ["Runs on Node.js 1.2, i.e. fast.", "By J. S. Bach!", "速い。"]) {
    assertEquals(firstSentence(`${sentence} More. And more.`), sentence);
  }
  assertEquals(firstSentence("No stop\nhere\n\nNext."), "No stop here");
  assertEquals(plainText("&amp;#65;&nbsp;&copy;"), "&#65; ©");
  assertEquals(
    plainText("C++ and C++, snake_case_name, 2 * 3 * 4, a[0](1)"),
    "C++ and C++, snake_case_name, 2 * 3 * 4, a[0](1)",
  );
});

Deno.test("npm's other spellings of people, licences and repositories are read", () => {
  const facts = packageFacts({
    contributors: ["Test <t@example.com> (https://example.com)", { name: "Other" }, 7],
    licenses: [{ type: "(MIT OR ISC)" }, "MIT AND Zlib"],
    description: 5,
  });
  assertEquals([facts.authors, facts.description], [["Test <t@example.com>", "Other"], undefined]);
  assertEquals(facts.licenses, ["MIT", "ISC", "MIT AND Zlib"]);
  for (
    const repository of [
      "a/b",
      "github:a/b",
      "git@github.com:a/b.git",
      { url: "git+ssh://git@github.com/a/b.git" },
      { url: "git+https://user:token@github.com/a/b.git" },
    ]
  ) assertEquals(packageFacts({ repository }).urls, { code: "https://github.com/a/b" });
});

Deno.test("project() refuses what it does not know, with the nearest name", () => {
  const refusal = (facts) => {
    const { message, remedy } = assertThrows(() => checkFacts(facts));
    return `${message}. ${remedy}`;
  };
  assertEquals(refusal({ licence: "MIT" }), 'project() does not take "licence". Did you mean "licenses"?');
  assertStringIncludes(refusal({ dependencies: { dev: {} } }), 'Did you mean "development"?');
  assertStringIncludes(refusal({ version: "1.0.0" }), "bozo.version(");
  assertStringIncludes(refusal({ name: ["a"] }), 'project({ name }) was given [ "a" ]');
  assertStringIncludes(refusal({ urls: ["https://example.com"] }), "Give it an object");
  assertStringIncludes(refusal("kettle"), 'project() was given "kettle"');
});
