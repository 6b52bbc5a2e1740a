import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { toFileUrl } from "@std/path";
import { parseMarkdown } from "../../../src/formats/markdown/markdown.ts";
import { encodeText } from "../../../src/formats/text.ts";
import { Pages } from "../../../src/kit/manual/pages.ts";
import { openBrowser } from "../../report/browser.ts";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project, REPOSITORY } from "../../support/project.ts";

const BUILD = bozorc('bozo.packageWith("manual");');
const FILES = {
  "bozorc.ts": BUILD,
  "package.json": '{ "name": "@acme/tally", "version": "1.2.0", "description": "Counts words." }',
  "README.md": `# Tally

<p align="center"><img src="logo.svg" alt="Logo"></p>

[![Status](https://example.com/badge.svg)](https://example.com/ci) Counts words, café style.

See [usage](docs/usage.md#the-count-command), [a guide](<docs/más/a %231.md>), the [licence](LICENSE),
[helping](CONTRIBUTING.md), the [changes](CHANGELOG.md) and the [source](src).
`,
  "docs/usage.md": `# Usage of <T> & co

## The \`count\` command

| Flag | Meaning | Default |
| --- | --- | --- |
| \`--${"long-".repeat(30)}flag\` | Counts | none |

\`\`\`sh
.hidden --and ${"a very long line ".repeat(20)}
\`\`\`

Back to the [start](../README.md), or the [top](#usage-of-t--co).
`,
  "docs/appendix.md": "---\ntitle: Hidden\n---\nNo heading here.\n",
  "docs/más/a #1.md": "# Guide\n\n[Usage](/docs/usage.md)\n",
  "CHANGELOG.md": "# Changelog\n\n## 1.2.0 - 2026-03-04\n\n- Counts faster.\n",
  "CONTRIBUTING.md": "# Helping\n",
  "LICENSE": "Copyright <you>\n",
  "logo.svg": '<svg xmlns="http://www.w3.org/2000/svg" width="2000" height="40"/>',
  "src/tally.js": "",
};

testWith("chromium")(
  "the site needs no network, fits a phone, follows the colour scheme, and every link works",
  async () => {
    await using project = await Project.create(FILES, { name: "my #1 [project] 100%" });
    await project.bozo("package");
    await using browser = await openBrowser();
    const page = await browser.newPage({ viewport: { width: 360, height: 700 } });
    const faults = [];
    page.on("request", (request) => /^(file|data):/.test(request.url()) || faults.push(request.url()));
    page.on("requestfailed", (request) => faults.push(request.url()));

    const home = toFileUrl(project.path("dist/manual/index.html")).href;
    const addresses = new Set([home]);
    const titles = new Set();
    for (const address of addresses) {
      await page.goto(address);
      const seen = await page.evaluate(() => ({
        links: [...document.links].map(({ href }) => href).filter((href) => href.startsWith("file:")),
        fits: document.documentElement.scrollWidth <= innerWidth,
        lands: location.hash === "" || document.querySelector(":target") !== null,
      }));
      assert(seen.fits && seen.lands, `${address}: ${JSON.stringify(seen)}`);
      for (const link of seen.links) addresses.add(link);
      titles.add(await page.locator("h1").innerText());
    }
    assertEquals(faults, []);
    assertEquals(
      [...titles].sort(),
      ["Appendix", "Changelog", "Contents", "Guide", "Helping", "LICENSE", "Tally", "Usage of <T> & co"],
    );

    await page.goto(home);
    assertEquals(
      await page.locator("nav .pages a").allInnerTexts(),
      ["Overview", "Usage of <T> & co", "Guide", "Appendix", "Release notes", "Contents"],
    );
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    assertEquals(await background(), "rgb(255, 255, 255)");
    await page.emulateMedia({ colorScheme: "dark" });
    assertEquals(await background(), "rgb(20, 24, 28)");
  },
);

testWith("mandoc")("the man page holds the manual, and mandoc has no remark on it", async () => {
  const build = bozorc('bozo.packageWith("manual", (m) => m.manSection(7).files("!docs/appendix.md"));');
  await using project = await Project.create({ ...FILES, "bozorc.ts": build });
  await project.bozo("package");

  assertEquals((await project.run("mandoc", "-T", "lint", "dist/man/tally.7")).output, "");
  const text = (await project.run("mandoc", "-T", "utf8", "dist/man/tally.7")).stdout.replace(/.[\b]/g, "").replaceAll(
    "\u00a0",
    " ",
  );
  for (const part of [" tally - Counts words.", "café", "USAGE OF <T> & CO", ".hidden --and", "2026-03-04"]) {
    assertStringIncludes(text, part);
  }
  assert(!text.includes("No heading here"));
});

Deno.test("the manual is cached until a page, or a file that a page leads to, changes", async () => {
  await using project = await Project.create(FILES);
  await project.bozo("package");
  assertEquals((await project.bozo("package")).statusOf("manual"), "cached");

  await project.write({ "LICENSE": "Another licence\n" });
  await project.bozo("package");
  assertStringIncludes(await project.read("dist/manual/LICENSE.html"), "Another licence");

  await project.remove("src");
  assertStringIncludes((await project.tryBozo("package")).output, 'README.md:8: "src": there is no "src"');
});

Deno.test("broken links fail the build, and each is named with its line", async () => {
  await using project = await Project.create({
    "bozorc.ts": BUILD,
    "README.md": "# A\n\n[gone](docs/gone.md)\n\n[part](docs/b.md#nowhere)\n\n`[code](is/no/link.md)`\n",
    "docs/b.md": '# B\n\n<img src="lost.png">\n\n[out][ref]\n\n[ref]: ../../home\n',
  });

  const run = await project.tryBozo("package");

  assertEquals(run.code, 1);
  for (
    const line of [
      "4 broken links",
      'README.md:3: "docs/gone.md": there is no "docs/gone.md"',
      'README.md:5: "docs/b.md#nowhere": "docs/b.md" has no such heading',
      'docs/b.md:3: "lost.png": there is no "docs/lost.png"',
      'docs/b.md:7: "../../home": it leads out of the project',
    ]
  ) assertStringIncludes(run.output, line);
});

Deno.test("a project with no documents is told what to write", async () => {
  await using project = await Project.create({ "bozorc.ts": BUILD });
  const run = await project.tryBozo("package");
  assertEquals(run.code, 2);
  assertStringIncludes(run.output, "Write a README.md");
});

Deno.test("pages read the same however they were saved", async () => {
  await using project = await Project.create(FILES);
  const home = () => new Pages(project.root, { readme: "README.md", chapters: [] }).contents[0].html;
  const clean = home();
  for (const [encoding, bom] of [["utf-8", true], ["utf-16le", true], ["utf-16be", false], ["windows-1252", false]]) {
    await project.write({
      "README.md": encodeText(`\n\n${FILES["README.md"]}\n\n`, { encoding, bom, newline: "\r\n" }),
    });
    assertEquals(home(), clean);
  }
  await project.rename("docs/usage.md", "docs/Usage.MD");
  assertEquals(home(), clean.replace("docs/usage.html", "docs/Usage.html"));
});

Deno.test("a README in Hoe's layout becomes a page", async () => {
  const readme = "= tally\n\nhome :: https://example.com\n\n== SYNOPSIS:\n\nCall +count+:\n\n  a <b> *c*\n";
  await using project = await Project.create({ "README.txt": readme });

  const [{ html }] = new Pages(project.root, { readme: "README.txt", chapters: [] }).contents;

  assertStringIncludes(html, '<strong>home</strong> <a href="https://example.com">');
  assertStringIncludes(
    html,
    '<h2 id="synopsis">SYNOPSIS</h2>\n<p>Call <code>count</code>:</p>\n<pre><code>a &lt;b&gt; *c*',
  );
});

Deno.test("markup that nests without end is refused", () => {
  const stairs = Array.from({ length: 2000 }, (_, i) => `${"  ".repeat(i)}- a`).join("\n");
  for (const text of [">".repeat(100_000), "- ".repeat(100_000) + "a", stairs, "*a ".repeat(99) + "a* ".repeat(99)]) {
    assertThrows(() => parseMarkdown(text, "README.md"), Error, "past the limit of 64 levels");
  }
});

testWith("mandoc")("bozo's own manual builds", async () => {
  await using project = await Project.create({ "bozorc.ts": BUILD });
  for await (const { name } of Deno.readDir(REPOSITORY)) {
    if (/^(bozorc\.ts|build|dist|temp|\.git|\.bozo.*)$/.test(name)) continue;
    await project.run("cp", "-R", `${REPOSITORY}/${name}`, ".");
  }

  await project.bozo("package");

  const [page] = await project.list("dist/man");
  assertEquals((await project.run("mandoc", "-T", "lint", `dist/man/${page}`)).output, "");
  assert(await project.exists("dist/manual/docs/manual.html"));
});
