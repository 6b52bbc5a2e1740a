import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { bozorc, Project } from "../../support/project.ts";

const FILES = {
  "bozorc.ts": bozorc('bozo.packageWith("manual"); bozo.packageWith("api_docs");'),
  "deno.json": '{ "name": "@acme/tally", "exports": { ".": "./src/count.ts", "./data": "./data.json" } }',
  "src/count.ts": "/** Counts words. */\nexport function count(): number {\n  return 1;\n}\n",
  "README.md": "# Tally\n",
};

Deno.test("the reference covers the exports, follows the source, and the manual links to it", async () => {
  await using project = await Project.create(FILES);
  await project.bozo("package");

  assertStringIncludes(await project.read("dist/api/~/count.html"), "Counts words.");
  assertStringIncludes(await project.read("dist/manual/index.html"), 'href="../api/index.html"');
  assertEquals((await project.bozo("package")).statuses, { manual: "cached", api_docs: "cached" });

  await project.write({ "src/count.ts": FILES["src/count.ts"].replace("count", "total") });
  await project.bozo("package");
  assert(await project.exists("dist/api/~/total.html") && !await project.exists("dist/api/~/count.html"));
});

Deno.test("a doc comment's broken link fails the build", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc('bozo.packageWith("api_docs", (api) => api.entry("api.ts"));'),
    "api.ts": "/** See [the guide](guide.md) and [the web](https://example.com/a.md). */\nexport const a = 1;\n",
  });

  const run = await project.tryBozo("package");

  assertEquals(run.code, 1);
  assertStringIncludes(run.output, 'dist/api/~/a.html: "guide.md"');
  assert(!run.output.includes("example.com"));
});

Deno.test("with no module to document, the error says how to name one", async () => {
  await using project = await Project.create({ "bozorc.ts": bozorc('bozo.packageWith("api_docs");') });
  const run = await project.tryBozo("package");
  assertEquals(run.code, 2);
  assertStringIncludes(run.output, 'entry("src/api.ts")');
});
