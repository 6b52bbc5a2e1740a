import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { buildInProcess } from "../../support/library.ts";
import { bozorc, empty, Project } from "../../support/project.ts";

const failed = (run) => run.runner("inventory").tests.failures.map(({ name }) => name);

Deno.test("the inventory names all that is missing at once, and passes when it is there", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc('bozo.testWith("inventory");'),
    "VERSION": "v1.1.0\n",
    "README.txt": "= a\n\n== DESCRIPTION:\n\nFIX (describe your package)\n",
    "CHANGELOG.md": "## Unreleased\n\n- New.\n\n## 1.1.0-rc.1\n\n- Old.\n",
    ...empty("src/a.ts", "src/a_test.ts", "src/[id].tsx", "tests/[id].test.ts", "src/types.d.ts", "src/logo.svg"),
    ...empty("lib/gem.rb", "test/test_gem.rb", "lib/gem/version.rb", "src/App/Cart.cs", "test/App.Tests/CartTests.cs"),
    ...empty("src/deep/b.ts", "tests/ab_test.ts"),
  });
  const run = await project.tryBozo("test");
  assertEquals(run.code, 1);
  assertEquals(failed(run), [
    "a test for src/deep/b.ts",
    "the summary",
    "the authors",
    "the licenses",
    "a changelog entry for v1.1.0",
  ]);
  assertStringIncludes(run.output, "src/deep/b.ts");

  await project.write({
    "tests/b_test.ts": "",
    "package.json": '{ "description": "Does it.", "author": "Test", "license": "MIT" }',
  });
  await project.bozo("version", "1.1.0");
  const { passed, failed: count } = (await project.bozo("test")).runner("inventory").tests;
  assertEquals([passed, count], [10, 0]);
});

Deno.test("patterns, facts and the changelog are settings", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc(`bozo.testWith("inventory", (i) =>
      i.sources("app/**/*.{c,m}", "!app/main.c").tests("./checks/{dir}/{name}.check.{ext}").facts("homepage").changelog(false));`),
    "VERSION": "1.0.0",
    ...empty("app/main.c", "app/top.c", "checks/top.check.c", "app/x/util.c", "checks/x/util.check.c", "app/y/util.c"),
  });
  const run = await project.tryBozo("test");
  assertEquals(failed(run), ["a test for app/y/util.c", "the homepage"]);
  assertStringIncludes(run.runner("inventory").tests.failures[0].message, "checks/y/util.check.c");
});

Deno.test("a pattern that cannot work and an unknown fact are refused", async () => {
  await using project = await Project.create();
  const refusal = async (setting) => {
    await project.write({ "bozorc.ts": bozorc(`bozo.testWith("inventory", (i) => i.${setting});`) });
    return (await assertRejects(() => buildInProcess(project))).remedy;
  };
  assertStringIncludes(await refusal('tests("tests/*.ts")'), "Use {name}");
  assertStringIncludes(await refusal('tests("{folder}/{name}.ts")'), "Use {name}");
  assertEquals(await refusal('facts("license")'), 'Did you mean "licenses"?');
});
