import { assertEquals, assertStringIncludes } from "@std/assert";
import { testWith } from "../../support/needs.ts";
import { bozorc } from "../../support/project.ts";
import { manifest, npmProject } from "./support.ts";

const TEST = 'bozo.testWith("npm");';
const HEAD = 'const { describe, it } = require("node:test"); const assert = require("node:assert");\n';
const testWithNpm = testWith("npm");

function counts(run, label = "npm") {
  const { passed, failed, skipped } = run.runner(label).tests;
  return [passed, failed, skipped];
}

testWithNpm("node --test gives counts and places, however deep in a script and however often it stands", async () => {
  const scripts = {
    test: "npm run unit; node --test b.test.js c.test.js",
    unit: "node --test a.test.js empty.test.js",
  };
  await using project = await npmProject(TEST, { scripts }, {
    "a.test.js": HEAD + 'it("passes", () => {}); it.skip("is skipped"); it.todo("is to do", () => assert.fail());',
    "empty.test.js": "",
    "b.test.js": HEAD +
      'describe("a <group>", () => it("says \\"é😀\\"", () => {\n  assert.fail("one\\ntwo & three");\n}));',
    "c.test.js": '\nrequire("./missing");',
  });
  const run = await project.tryBozo("test");
  assertEquals([run.code, counts(run)], [1, [1, 2, 2]]);
  assertEquals(run.runner("npm").tests.failures.map(({ name, message, file, line }) => [name, message, file, line]), [
    ['a <group> > says "é😀"', "one\ntwo & three", "b.test.js", 3],
    ["c.test.js", "Error: Cannot find module './missing'", "c.test.js", 2],
  ]);
});

testWithNpm("path, filter and coverage reach node --test, though its script ends with paths", async () => {
  const body = `
    bozo.testWith("npm", (t) => t.label("filtered").cwd("web").filter("a (1"));
    bozo.testWith("npm", (t) => t.label("covered").cwd("web").path("web/test", "!**/b.js").coverage(99));`;
  const scripts = { pretest: "echo before the tests", test: "node --test --test-reporter tap test/*.js" };
  await using project = await npmProject(body, {}, {
    "web/package.json": manifest({ scripts }),
    "web/code.js": "exports.used = 1;\nexports.unused = () => {\n  return 2;\n};\n",
    "web/test/a.js": HEAD + 'require("../code.js"); it("a (1)", () => {}); it("a 2", () => {});',
    "web/test/b.js": HEAD + 'it("b", () => assert.fail());',
  });
  const run = await project.tryBozo("test");
  assertStringIncludes(run.stdout, "before the tests");
  assertEquals([counts(run, "filtered")[0], counts(run, "covered")], [1, [2, 0, 0]]);
  assertStringIncludes(run.stderr, "75% of lines are covered, less than the minimum of 99%");
});

testWithNpm("node --test with no test fails, and so does a path that matches nothing", async () => {
  await using project = await npmProject(TEST, { scripts: { test: "node --test" } });
  const none = await project.tryBozo("test");
  assertEquals(none.code, 1);
  assertStringIncludes(none.stderr, "No test ran");

  await project.write({ "bozorc.ts": bozorc('bozo.testWith("npm", (t) => t.path("tset"));') });
  assertStringIncludes((await project.tryBozo("test")).stderr, 'path("tset") matches nothing');
});

testWithNpm("any other script passes or fails by its exit code, and may name a report", async () => {
  await using project = await npmProject(TEST, { scripts: { test: "cp result.xml temp.xml; grep -q yes answer" } }, {
    "answer": "no",
    "result.xml": '<testsuite><testcase name="a"/></testsuite>',
  });
  assertEquals((await project.tryBozo("test")).statusOf("npm"), "failed");

  await project.write({ answer: "yes", "bozorc.ts": bozorc('bozo.testWith("npm", (t) => t.report("temp.xml"));') });
  assertEquals(counts(await project.bozo("test")), [1, 0, 0]);

  await project.write({ "bozorc.ts": bozorc('bozo.testWith("npm", (t) => t.filter("a"));') });
  const run = await project.tryBozo("test");
  assertEquals(run.code, 2);
  assertStringIncludes(run.stderr, "Cannot apply filter()");
});
