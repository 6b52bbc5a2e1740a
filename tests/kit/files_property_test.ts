import { assert, assertEquals } from "@std/assert";
import { stringify } from "@std/yaml";
import * as fc from "fast-check";
import { exclusion } from "../../src/files/project_files.ts";
import { parseManifest } from "../../src/kit/checks/manifest.ts";
import { TestFiles } from "../../src/kit/checks/test_files.ts";
import { parseChangelog } from "../../src/kit/facts/changelog.ts";
import { addIgnores } from "../../src/kit/scaffold/other_files.ts";
import { dateChangelog } from "../../src/kit/versioning/date_changelog.ts";
import { BUILD_CODE, HOLDERS } from "../../src/kit/versioning/holders.ts";
import { applyEdits } from "../../src/kit/versioning/text_edits.ts";
import { overlaySettings } from "../../src/load/settings_files.ts";
import { Project } from "../support/project.ts";
import { check, propertyOptions } from "../support/property.ts";
import { unlessRefused } from "../support/refusal.ts";

const madeOf = (...pieces) => fc.string({ unit: fc.constantFrom(...pieces), maxLength: 40, size: "max" });
const name = fc.string({ unit: fc.constantFrom(..."ab1 é한$^+()[]{}*?|\\"), minLength: 1 });

function settingsIn(project, text) {
  Deno.writeTextFileSync(project.path(".bozo.yml"), text);
  return overlaySettings({ exclude: [], cache: {}, plugins: [] }, { project: project.path(".bozo.yml") }, () => {});
}

Deno.test("settings give back any text", async () => {
  await using project = await Project.create();
  const text = madeOf(..."a é:#-*&!'\"[]{},%@`\\").map((text) => `a${text}z`);
  await check(text, fc.array(text), (author, exclude) => {
    const settings = settingsIn(project, stringify({ author, exclude }));
    assertEquals([settings.author, settings.exclude], [author, exclude]);
  });
});

Deno.test("any settings file is read, or refused as the user's mistake", async () => {
  await using project = await Project.create();
  const keys = "author exclude templates mail port to cache maxSize remote url plugins notes tags __proto__".split(" ");
  const marks = ["\n", "\n  ", "\n\t", "- ", "? ", "&a ", "*a", "!!", "---", "1", "a", "~", ..."[]{},'\"|>#\\%\0 "];
  await check(madeOf(...keys.map((key) => `${key}: `), ...marks), (text) => {
    unlessRefused(() => settingsIn(project, text));
  });
});

Deno.test("any manifest gives paths inside the project, or is refused", async () => {
  await check(madeOf("\n", "..", ".", "/", "\\", '"', "a", " ", "\\u0000", "\\n", "\0"), (text) => {
    unlessRefused(() => {
      for (const path of parseManifest(text, "Manifest.txt")) {
        assert(!/^\/|(^|\/)\.\.(\/|$)|\0/.test(path), JSON.stringify(path));
      }
    });
  });
});

Deno.test("a changelog's date is read exactly if the calendar has that day", async () => {
  await check(fc.integer({ min: 1990, max: 2100 }), fc.nat(14), fc.nat(33), (year, month, day) => {
    const exists = month >= 1 && month <= 12 && day >= 1 && day <= new Date(year, month, 0).getDate();
    const [{ date }] = parseChangelog(`## 1.0.0 - ${year}-${month}-${day}\n`);
    assertEquals(date, exists ? new Temporal.PlainDate(year, month, day).toString() : undefined);
  });
});

Deno.test("the link of a release ends at a tag that is named like the last", async () => {
  const start = fc.oneof(
    fc.constantFrom("", "v", "release-", "log4j-v", "s3@").map((prefix) => [`${prefix}10.2.0`, prefix]),
    fc.stringMatching(/^(?:[0-9a-f]{7}|main)$/).map((commit) => [commit, "v"]),
  );
  await check(start, fc.constantFrom("..", "..."), ([from, prefix], dots) => {
    const link = `https://example.com/compare/${from}${dots}`;
    const text = `## [Unreleased]\n\n[unreleased]: ${link}HEAD`;
    const dated = applyEdits(text, dateChangelog(text, "11.0.0", "2026-05-04"), "\n");
    assertEquals(dated.split("\n").at(-1), `[11.0.0]: ${link}${prefix}11.0.0`);
  });
});

Deno.test("each kind of file gives up its version whatever follows, and any text gives spans within it", async () => {
  const noise = madeOf(..."\n \"'()[]{}<>=#/*\\a1.", "version", "VERSION", "project", "[package]", "<!--", ".version(");
  const file = fc.constantFrom(
    ["lib/a.rb", 'module A\n  VERSION = "1.2.3"'],
    ["a.gemspec", "Gem::Specification.new do |s|\n  s.version = '1.2.3'"],
    ["Gemfile.lock", "PATH\n  remote: .\n  specs:\n    a (1.2.3)"],
    ["CMakeLists.txt", "project(a\n  VERSION 1.2.3 LANGUAGES C)"],
    ["pyproject.toml", '[project]\nversion = "1.2.3"'],
    ["bozorc.ts", 'export default async function build(b) {\n  tool.version("9");\n  b.version("1.2.3");'],
    ["bozorc.ts", 'export default async(b) => b.version(\n  "1.2.3",\n);'],
  );
  const project = { root: ".", files: [] };
  await check(file, noise, ([path, head], rest) => {
    const [{ start, end }] = (HOLDERS.find((holder) => holder.path.test(path)) ?? BUILD_CODE)
      .find(`${head}\n${rest}`, project);
    assertEquals(head.slice(start, end), "1.2.3");
    for (const span of [BUILD_CODE, ...HOLDERS].flatMap(({ find }) => find(rest, project))) {
      assert(span.start >= 0 && span.end <= rest.length);
    }
  });
});

Deno.test("a source of any name has a test exactly if the expected file is there", async () => {
  const pattern = fc.constantFrom("tests/{dir}/{name}_test.{ext}", "spec/{name}.spec.{ext}", "t/{dir}/test_{name}.py");
  await check(fc.array(name, { minLength: 1, maxLength: 3 }), pattern, (names, pattern) => {
    const source = `src/${names.join("/")}.ts`;
    const among = (...files) => new TestFiles(files, { patterns: [pattern], sources: ["src/**"] });
    const test = among().expected(source);
    assert(among(source, test).hasTest(source) && among().isTest(test), test);
    assert(!among(source, `${test}x`).hasTest(source));
  });
});

Deno.test("an excluded name is left out at any depth, and with a leading slash only at the top", async () => {
  const folders = fc.array(fc.constantFrom("a", "b c", "é"), { maxLength: 3 });
  await check(folders, fc.stringMatching(/^x[a-z.]{0,5}$/), (folders, name) => {
    const path = [...folders, name].join("/");
    const excludes = (...patterns) => exclusion(Deno.cwd(), patterns)(path);
    assertEquals([excludes(name), excludes(`/${name}`), excludes("y")], [true, folders.length === 0, false]);
  });
});

Deno.test("any ignore file keeps its lines, and gains an entry once", async () => {
  await using project = await Project.create();
  const text = madeOf("\n", "\n", "!", "/", "build", "*", "**", "#", " ", "\\", "[", "]", "a", "(");
  await fc.assert(
    fc.asyncProperty(text, async (text) => {
      await project.write({ ".gitignore": text });
      await addIgnores(project.path(".gitignore"), ["/build/"]);
      assert((await project.read(".gitignore")).startsWith(text));
      assertEquals(await addIgnores(project.path(".gitignore"), ["/build/"]), "skip");
    }),
    propertyOptions(100),
  );
});
