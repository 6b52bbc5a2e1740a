import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import { runnersThatRan } from "../../cache/observed/support.ts";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";
import { manifest, npmProject, packedFiles } from "./support.ts";

const ALL = `bozo.resolveDependenciesWith("npm", (npm) => npm.label("install"));
bozo.compileWith("npm", (npm) => npm.label("build"));
bozo.testWith("npm", (npm) => npm.label("test"));
bozo.packageWith("npm", (npm) => npm.label("pack"));`;
const PASSES = 'require("node:test")("passes", () => {});';

for (const manager of ["npm", "pnpm", "yarn"]) {
  testWith("npm", manager, "git")(
    `observed, ${manager} runs only what an edit reaches; unobserved, it verifies`,
    async () => {
      const fields = { scripts: { build: "node build.js", test: "node --test" }, dependencies: { word: "file:word" } };
      await using project = await npmProject(`bozo.observe();\n${ALL}`, fields, {
        "build.js": 'require("fs").writeFileSync("src/word.generated.js", `module.exports = "${require("word")}";`);',
        "src/index.js": 'module.exports = require("./word.generated.js");',
        "test/index.js": `require("../src");${PASSES}`,
        "word/package.json": manifest({ name: "word" }),
        "word/index.js": 'module.exports = "one";',
        "README.md": "Read me.",
        ".gitignore": "node_modules\ntemp\ndist\n",
      });
      await project.run(manager, "install");
      await project.commit();
      assertEquals(await runnersThatRan(project, "package"), ["install", "build", "test", "pack"]);
      assertEquals(await runnersThatRan(project, "package"), []);

      await project.write({ "README.md": "Read me again." });
      // Yarn 1 takes a package's description from it.
      const readsReadme = manager === "yarn";
      assertEquals(await runnersThatRan(project, "package"), [...readsReadme ? ["build", "test"] : [], "pack"]);

      await project.bozo("clean");
      assertEquals(await project.list("src"), ["index.js"]);
      await project.commit();
      assertEquals(await runnersThatRan(project, "package"), []);
      assert((await packedFiles(project, "dist/sample-1.0.0.tgz")).includes("src/word.generated.js"));

      await project.write({ "src/new.test.js": PASSES });
      assertEquals((await project.bozo("test")).runner("test").tests.passed, 2);

      await project.write({ "bozorc.ts": bozorc(ALL.replace('"build")', '"build").outputs("src/*.generated.js")')) });
      await project.bozo("package", "--verify");
    },
  );
}

testWith("npm", "git")(
  "observed, a script's git describe and a test's file above its package are noticed",
  async () => {
    const scripts = { build: "git describe --tags --always > tag.txt", test: "node --test" };
    await using project = await npmProject('bozo.observe(); bozo.compileWith("npm"); bozo.testWith("npm");', {
      scripts,
    }, {
      "../shared.js": "module.exports = 1;",
      "a.test.js": 'require("node:test")("is one", () => require("node:assert").equal(require("../shared.js"), 1));',
    });
    await project.commit();
    await project.bozo("test");

    await project.run("git", "tag", "v2");
    assertEquals(await runnersThatRan(project, "test"), ["npm"]);
    assertEquals(await project.read("tag.txt"), "v2\n");

    await project.write({ "../shared.js": "module.exports = 2;" });
    assertEquals((await project.tryBozo("test")).statuses, { npm: "cached", "npm-2": "failed" });
  },
);

testWith("npm")("observed, what bozo itself reads of a package is in the key", async () => {
  const body = `bozo.observe();
    bozo.compileWith("npm", (npm) => npm.label("build"));
    bozo.testWith("npm", (t) => t.label("path").path("unit"));
    bozo.testWith("npm", (t) => t.label("glob").filter("passes"));`;
  const test = "node --test unit/*.test.js";
  await using project = await npmProject(body, { scripts: { test } }, { "unit/a.test.js": PASSES });
  await project.bozo("test");

  await project.write({ "unit/b.test.js": PASSES });
  const run = await project.bozo("test");
  assertEquals([run.runner("path").tests.passed, run.runner("glob").tests.passed], [2, 2]);

  await project.write({ "package.json": manifest({ scripts: { test, build: "echo is compiled" } }) });
  assertStringIncludes((await project.bozo("compile")).stdout, "is compiled");
});

testWith("npm")("observed, node --test finds the same tests", async () => {
  const tests = ["test.js", "test-a.cjs", "a/b_test.js", "a/.c/d-test.js", "test/e.js", "a/test/f/g.js", "h.test.js"];
  const others = ["tests.js", "attest.js", "test/i.json", "node_modules/test.js", "tests/j.js", "../out/test.js"];
  const named = (path) => [path, `require("node:test")("in ${path}", () => {});`];
  await using project = await Project.create({
    ...Object.fromEntries([...tests, ...others].map(named)),
    "package.json": manifest({ scripts: { test: "echo first && node --test" } }),
    "bozorc.ts": bozorc('bozo.observe(); bozo.testWith("npm");'),
  }, { name: 'a "b" #1' });
  await Deno.symlink(join(project.sandbox, "out"), project.path("linked"));
  const found = async (env) => (await project.bozo("test", { env })).stdout.match(/(?<=✔ in )\S+/g).sort();
  const observed = await found({});
  assert(observed.includes("a/test/f/g.js"), observed.join("\n"));
  assertEquals(observed, await found({ BOZO_OBSERVE: "0" }));
});
