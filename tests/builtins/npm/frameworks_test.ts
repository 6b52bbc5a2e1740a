import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { frameworkOf } from "../../../src/builtins/npm/frameworks.ts";
import { convertJest } from "../../../src/builtins/npm/jest_report.ts";
import { runnersThatRan } from "../../cache/observed/support.ts";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";
import { npmProject } from "./support.ts";

const CASES = (load) =>
  `${load}
describe("sum", () => {
  it("adds", () => assert.equal(sum(1, 2), 3));
  it("is wrong", () => {
    assert.equal(sum(1, 2), 4, "not four");
  });
  it.skip("waits", () => {});
});
`;
const REQUIRES = 'const assert = require("node:assert"), { sum } = require("../sum.js");';
const IMPORTS =
  'import assert from "node:assert"; import { sum } from "../sum.js"; import { describe, it } from "vitest";';

testWith("npm")("Vitest, Jest and Mocha give counts, places and coverage; TypeScript's outputs are found", async () => {
  const devDependencies = {
    "@vitest/coverage-v8": "3.2.7",
    jest: "29.7.0",
    mocha: "11.8.0",
    typescript: "5.9.3",
    vitest: "3.2.7",
  };
  const scripts = { build: "tsc", vitest: "vitest run --dir vitest", jest: "jest", mocha: "mocha mocha" };
  await using project = await npmProject('bozo.resolveDependenciesWith("npm");', { devDependencies, scripts }, {
    "sum.js": "exports.sum = (a, b) => a + b;\nexports.unused = () => {\n  return 0;\n};\n",
    "vitest/sum.test.mjs": CASES(IMPORTS),
    "jest/sum.test.js": CASES(REQUIRES),
    "mocha/sum.js": CASES(REQUIRES),
    "src/a.ts": "export const a = 1;",
    "tsconfig.json": JSON.stringify({
      compilerOptions: { outDir: "compiled", rootDir: "src", incremental: true, types: [], lib: ["es5"] },
      include: ["src"],
    }),
  });
  await project.bozo("dependencies");

  for (const name of ["vitest", "jest", "mocha"]) {
    const first = `.label("chosen").filter("adds")${name === "mocha" ? "" : '.path("' + name + '").coverage(1)'}`;
    const body = [first, '.label("all")'].map((calls) => `bozo.testWith("npm", (t) => t.script("${name}")${calls});`);
    await project.write({ "bozorc.ts": bozorc(body.join("\n")) });
    const run = await project.tryBozo("test");
    const [chosen, { passed, failed, skipped, failures }] = ["chosen", "all"].map((label) => run.runner(label).tests);
    assertEquals([run.statusOf("chosen"), chosen.passed, passed, failed, skipped], ["ran", 1, 1, 1, 1], run.output);
    assert(name === "mocha" || (chosen.coverage > 0 && chosen.coverage < 100), run.output);
    assertEquals([failures[0].file.split("/")[0], failures[0].line], [name, 5], run.output);
    assertStringIncludes(failures[0].name, "is wrong");
    assertStringIncludes(failures[0].message, "not four");
    assert(!run.output.includes("not stored"), run.output);
  }

  await project.write({ "bozorc.ts": bozorc('bozo.compileWith("npm");') });
  await project.bozo("compile");
  assertEquals((await project.bozo("compile")).statusOf("npm"), "cached");
  await project.write({ "src/b.ts": "export const b = 2;" });
  await project.bozo("compile");
  assertEquals(await project.list("compiled"), ["a.js", "b.js"]);

  // Jest rewrites its cache among the temporary files.
  await project.write({
    "bozorc.ts": bozorc('bozo.testWith("npm", (t) => t.script("jest").filter("adds").observe());'),
  });
  assertEquals([await runnersThatRan(project, "test"), await runnersThatRan(project, "test")], [["npm"], []]);
});

Deno.test("a framework is asked for a report unless its own flags, and not a wrapper's, stand in the way", () => {
  const cases = {
    "c8 --reporter=lcov mocha test": "--reporter=xunit",
    "mocha --reporter dot": "--fail-zero",
    "jest --json --outputFile=mine.json": undefined,
    "cross-env A=1 react-scripts test": "--json",
  };
  for (const [script, first] of Object.entries(cases)) {
    const { framework, flags } = frameworkOf(script.split(" "));
    assertEquals(framework.report("results", flags)[0], first, script);
  }
  assertEquals(frameworkOf(["react-scripts", "test"]).framework.always, ["--watchAll=false"]);
});

Deno.test("Jest's results are read, however much coverage follows them", async () => {
  const testResults = [{ name: "a.js", assertionResults: [{ fullName: "adds", status: "passed" }] }];
  await using project = await Project.create({
    "jest.json": JSON.stringify({ testResults, wasInterrupted: false, coverageMap: {} }),
  });
  await Deno.truncate(project.path("jest.json"), 100_000_000);
  convertJest(project.root, project.root);
  assertStringIncludes(await project.read("junit.xml"), '<testcase name="adds"');
  assertEquals(await project.list(), ["junit.xml"]);

  await project.write({ "jest.json": JSON.stringify({ testResults }) });
  await Deno.truncate(project.path("jest.json"), 40_000_000);
  assertThrows(() => convertJest(project.root, project.root), Error, "past the limit of 32 MiB");
});

testWith("npm")("half a report of Jest's does not hide its crash", async () => {
  await using project = await npmProject('bozo.testWith("npm");', { scripts: { test: "node jest.js" } }, {
    "jest.js": `const path = process.argv.find((word) => word.startsWith("--outputFile=")).slice(13);
      require("fs").writeFileSync(path, '{"testResults":[');
      process.exit(7);`,
  });
  const run = await project.tryBozo("test");
  assertStringIncludes(run.output, "Jest did not write its results in full");
  assertStringIncludes(run.output, "code 7");
});
