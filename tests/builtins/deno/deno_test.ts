import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import { bozorc, Project, REPOSITORY } from "../../support/project.ts";

const ALL = 'bozo.resolveDependenciesWith("deno"); bozo.compileWith("deno"); bozo.testWith("deno");';
const { imports: OUR_IMPORTS } = JSON.parse(Deno.readTextFileSync(join(REPOSITORY, "deno.json")));

Deno.test("the Deno example builds, is cached wherever it lies, and fails on a breaking edit", async () => {
  await using project = await Project.copyOf("examples/deno", { name: "a #1 [100%] 프로젝트" });
  assertStringIncludes((await project.bozo("test")).stdout, "2 passed, 0 failed, 100% of lines covered");
  assertEquals(Object.values((await project.bozo("test")).statuses), ["cached", "cached", "cached"]);

  await project.remove("build");
  await Deno.rename(project.root, project.root = join(project.sandbox, "moved"));
  assertEquals(Object.values((await project.bozo("test")).statuses), ["ran", "cached", "cached"]);
  assertStringIncludes(
    (await project.run(Deno.execPath(), "run", "-R", "build/words.js", "sample.txt")).stdout,
    "3 to",
  );

  await project.write({ "sample.txt": "be" });
  const broken = await project.tryBozo("test");
  assertStringIncludes(broken.stderr, "the most frequent word comes first at words_test.ts:5");
  assertStringIncludes(broken.stderr, 'Expected "to" 3 times, not "be" 1 times');

  await project.write({ "unused.ts": 'export const n: number = "text";' });
  assertEquals((await project.tryBozo("test")).statusOf("deno-2"), "failed");
});

Deno.test("what deno init makes builds with no settings, from its lock file on a server", async () => {
  await using project = await Project.create({ "bozorc.ts": bozorc(ALL) });
  await project.run(Deno.execPath(), "init", "--lib");
  // The same library as bozo's own tests use, which is therefore in Deno's cache.
  const imports = { "@std/assert": OUR_IMPORTS["@std/assert"] };
  const settings = { ...JSON.parse(await project.read("deno.json")), imports, nodeModulesDir: "auto" };
  await project.write({ "deno.json": JSON.stringify(settings) });
  assertEquals((await project.bozo("test")).runner("deno-3").tests.failed, 0);

  await project.remove("node_modules");
  assertEquals(Object.values((await project.bozo("test", "--build-server")).statuses), ["ran", "cached", "cached"]);
  assert(await project.exists("node_modules"));

  const lock = await project.read("deno.lock");
  await project.write({
    "deno.json": JSON.stringify({ ...settings, imports: { ...imports, ignore: OUR_IMPORTS.ignore } }),
  });
  assertEquals((await project.tryBozo("dependencies", "--build-server")).statusOf("deno"), "failed");
  assertEquals(await project.read("deno.lock"), lock);
});

Deno.test("path and filter choose the tests, which keep the task's permissions; choosing none fails", async () => {
  const body = `
    bozo.testWith("deno", (t) => t.label("path").cwd("app").path("app/unit"));
    bozo.testWith("deno", (t) => t.label("all but").cwd("app").path("!app/slow").filter("a (1", "/b/"));
    bozo.testWith("deno", (t) => t.label("none").cwd("app").filter("absent"));`;
  await using project = await Project.create({
    "bozorc.ts": bozorc(body),
    "app/deno.json": JSON.stringify({ tasks: { test: { command: "deno test -R --no-check slow" } } }),
    "app/unit/a_test.js":
      'for (const name of ["a (1)", "/b/", "c"]) Deno.test(name, () => void Deno.statSync("unit"));',
    "app/slow/b_test.js": 'Deno.test("a (1) slowly", () => { throw new Error("chosen"); });',
  });
  const run = await project.tryBozo("test");
  assertEquals(["path", "all but"].map((label) => run.runner(label).tests.passed), [3, 2], run.output);
  assertEquals(run.statusOf("none"), "failed");
  assertStringIncludes(run.stderr, "No test ran");
});

Deno.test("a project with no tests fails, and one with no Deno on PATH says what to install", async () => {
  await using project = await Project.create({ "bozorc.ts": bozorc('bozo.testWith("deno");') });
  assertStringIncludes((await project.tryBozo("test")).stderr, "No test ran");
  assertStringIncludes((await project.tryBozo("test", { env: { PATH: project.home } })).stderr, "Install Deno");
});

Deno.test("deno compile gets its flags before the module, and its program comes back on a hit", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc('bozo.compileWith("deno", (deno) => deno.compile("src/tool.js").args("--allow-env"));'),
    "src/tool.js": "console.log(1);",
  });
  // With Deno itself for the runtime, nothing is downloaded. The program is written, though it cannot run.
  const options = { env: { DENORT_BIN: Deno.execPath() } };
  const run = await project.bozo("compile", options);
  assertStringIncludes(run.stdout, "deno compile --allow-env --output=./build/tool ./src/tool.js");
  assertEquals((await project.bozo("compile", options)).statusOf("deno"), "cached");
  assertEquals(await project.list("build"), ["tool"]);
});

Deno.test("globs choose and exclude the same files under a folder with brackets in its name", async () => {
  const body = `
    bozo.compileWith("deno", (d) => d.label("check").check("lib/*.ts", "!lib/*.draft.ts"));
    bozo.testWith("deno", (t) => t.label("some").path("a*_test.js", "{b,c}_test.js"));
    bozo.testWith("deno", (t) => t.label("all but").path("!slow*"));`;
  const passing = 'Deno.test("passes", () => {});';
  await using project = await Project.create({
    "bozorc.ts": bozorc(body),
    "lib/a.ts": "export const n: number = 1;",
    "lib/b.draft.ts": 'export const n: number = "text";',
    "a [1]_test.js": passing,
    "b_test.js": passing,
    "d_test.js": passing,
    "slow_test.js": 'Deno.test("fails", () => { throw new Error("chosen"); });',
  }, { name: "app [old]" });
  const run = await project.bozo("test");
  assertEquals(["some", "all but"].map((label) => run.runner(label).tests.passed), [2, 3]);

  await project.write({ "lib/a.ts": 'export const n: number = "text";' });
  assertEquals((await project.tryBozo("compile")).statusOf("check"), "failed");
});

Deno.test("a folder above the project that its imports lead to is an input", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc('bozo.testWith("deno");'),
    "deno.json": JSON.stringify({ imports: { "library/": "../../" } }),
    "a_test.js": 'import { works } from "library/mod.js"; Deno.test("works", works);',
    "../../mod.js": "export function works() {}",
  }, { name: "library/examples/one" });
  await project.bozo("test");
  assertEquals((await project.bozo("test")).statusOf("deno"), "cached");
  await project.write({ "../../mod.js": 'export function works() { throw new Error("no more"); }' });
  assertEquals((await project.tryBozo("test")).statusOf("deno"), "failed");
});
