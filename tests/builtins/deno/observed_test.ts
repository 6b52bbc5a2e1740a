import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { runnersThatRan } from "../../cache/observed/support.ts";
import { bozorc, Project } from "../../support/project.ts";

const ALL = `bozo.compileWith("deno", (deno) => deno.label("check"));
bozo.testWith("deno", (tests) => tests.label("test").coverage(50));
bozo.packageWith("api_docs");`;
const FILES = {
  "deno.json": JSON.stringify({ name: "@a/b", version: "1.0.0", exports: "./mod.ts" }),
  "mod.ts": "/** One.\n\nSee [the logo](../../../logo.png). */\nexport const one: number = 1;",
  "mod_test.ts": 'import "./mod.ts";\nDeno.test("loads", () => {});',
  "logo.png": "",
  "README.md": "Read me.",
};

Deno.test("observed, Deno's runners run only for what they read, with a cold cache of Deno's too", async () => {
  // The hook moves it for the runners, and not for the Deno that runs bozo.
  const hook = 'class Move extends Runner { preBuild() { this.env.DENO_DIR = this.env.HOME + "/.cache/deno"; } }';
  const body = `bozo.observe(); bozo.withHook(Move);\n${ALL}`;
  await using project = await Project.create({ ...FILES, "bozorc.ts": bozorc(body, hook) });
  assertEquals(await runnersThatRan(project, "package"), ["check", "test", "api_docs"]);

  await project.write({ "README.md": "Read me again." });
  await project.remove("dist");
  assertEquals(await runnersThatRan(project, "package"), []);
  assert(await project.exists("dist/api/index.html"));

  await project.write({ "mod_test.ts": `${FILES["mod_test.ts"]}\nDeno.test("two", () => {});` });
  assertEquals(await runnersThatRan(project, "package"), ["check", "test"]);

  await project.remove("logo.png");
  assertStringIncludes((await project.tryBozo("package")).stderr, "broken link");

  await project.write({ "unused.ts": 'export const n: number = "text";' });
  assertEquals((await project.tryBozo("test")).statusOf("check"), "failed");
});

Deno.test("observed, a file whose size a test asks for is an input", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc('bozo.observe(); bozo.testWith("deno", (t) => t.args("-R"));'),
    "a_test.js": 'Deno.test("is short", () => { if (Deno.lstatSync("README.md").size > 5) throw new Error(); });',
    "README.md": "short",
  });
  await project.bozo("test");
  await project.write({ "README.md": "too long" });
  assertEquals((await project.tryBozo("test")).statusOf("deno"), "failed");
});

Deno.test("observed, the files that bozo chooses for Deno are in the key", async () => {
  const body = 'bozo.observe(); bozo.testWith("deno", (t) => t.path("{a,b}/*.js")); bozo.packageWith("api_docs");';
  await using project = await Project.create({
    "bozorc.ts": bozorc(body),
    "VERSION": "1.0.0",
    "a/one.js": 'Deno.test("one", () => {});',
    "src/index.js": "export const early = 1;",
  });
  await project.bozo("package");
  await project.write({ "b/two.js": 'Deno.test("two", () => {});', "src/mod.ts": "export const late = 1;" });
  assertEquals((await project.bozo("package")).runner("deno").tests.passed, 2);
  assertStringIncludes(await project.read("dist/api/index.html"), "late");
});

Deno.test("unobserved, Deno's runners read nothing that they do not declare", async () => {
  await using project = await Project.create({ ...FILES, "bozorc.ts": bozorc(ALL) });
  await project.bozo("package");
  assertEquals(await runnersThatRan(project, "package", "--verify"), ["check", "test", "api_docs"]);
});
