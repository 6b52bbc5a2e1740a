import { assert, assertEquals } from "@std/assert";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";
import { assertFails, csproj, edit, withDotnet } from "./support.ts";

/** Tests of which only `Chosen` may run under `include("Very fast (local)").exclude("Flaky")`. */
function testsWith(test, category, classAttribute = "") {
  return `${classAttribute} public class Categories {
  [${test}, ${category("Very fast (local)")}] public void Chosen() { Sums.Add(1, 2); }
  [${test}, ${category("Very fast (local)")}, ${
    category("Flaky")
  }] public void Excluded() { throw new System.Exception(); }
  [${test}] public void NotIncluded() { throw new System.Exception(); }
}`;
}

const SUMS = {
  "Sums/Sums.csproj": csproj(),
  "Sums/Sums.cs": `public static class Sums {
  public static int Add(int a, int b) => a + b;
  public static int Subtract(int a, int b) => a - b;
}`,
};
const REFERENCE = '<ProjectReference Include="../Sums/Sums.csproj" />';
const CHOICE = 't.include("Very fast (local)").exclude("Flaky")';
const xunitTests = testsWith("Xunit.Fact", (name) => `Xunit.Trait("Category", "${name}")`);

testWith("dotnet")("what dotnet new makes for NUnit, xUnit and MSTest is tested with no other runner", async () => {
  await using project = withDotnet(
    await Project.create({
      ...SUMS,
      "bozorc.ts": bozorc(`bozo.testWith("dotnet", (t) => ${CHOICE}.coverage(90));`),
      "nunit/Categories.cs": testsWith("Test", (name) => `Category("${name}")`),
      "xunit/Categories.cs": xunitTests,
      "mstest/Categories.cs": testsWith("TestMethod", (name) => `TestCategory("${name}")`, "[TestClass]"),
    }),
  );
  for (const template of ["nunit", "xunit", "mstest"]) {
    await project.run(
      "dotnet",
      "new",
      template,
      "-o",
      template,
      "-n",
      `With.${template}`,
      "--no-restore",
      "--no-update-check",
    );
    await edit(project, `${template}/With.${template}.csproj`, "<ItemGroup>", `<ItemGroup>${REFERENCE}`);
  }

  const run = await project.tryBozo("test");
  assertFails(run, 1, "50% of lines are covered, less than the minimum of 90%");
  const { passed, failed, reports } = run.runner("dotnet").tests;
  assertEquals([passed, failed], [3, 0]);
  assertEquals(reports.map(({ format }) => format).sort(), [...Array(3).fill("cobertura"), ...Array(3).fill("trx")]);
});

testWith("dotnet")("Microsoft.Testing.Platform runs the tests when global.json says so", async () => {
  await using project = withDotnet(
    await Project.create({
      ...SUMS,
      "global.json": '{ "test": { "runner": "Microsoft.Testing.Platform" } }',
      "bozorc.ts": bozorc(`bozo.compileWith("dotnet", (m) => m.label("build").configuration("Debug"));
      bozo.testWith("dotnet", (t) => ${CHOICE}.coverage(40).label("chosen"));
      bozo.testWith("dotnet", (t) => t.project("Tests").include("Nothing").label("none"));`),
      "Tests/Tests.csproj": csproj(
        "<OutputType>Exe</OutputType><EnableMSTestRunner>true</EnableMSTestRunner>",
        `${REFERENCE}<PackageReference Include="MSTest" Version="4.0.2" />`,
      ),
      "Tests/Categories.cs": "using Microsoft.VisualStudio.TestTools.UnitTesting;\n" +
        testsWith("TestMethod", (name) => `TestCategory("${name}")`, "[TestClass]"),
    }),
  );

  const run = await project.tryBozo("test");
  assertFails(run, 1, "No test ran");
  assertEquals(run.statuses, { build: "ran", chosen: "ran", none: "failed" });
  assertEquals([run.runner("chosen").tests.passed, run.runner("chosen").tests.coverage], [1, 50]);
  assert(!await project.exists("Tests/bin/Release"));
});
