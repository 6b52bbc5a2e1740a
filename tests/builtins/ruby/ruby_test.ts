import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";

const ALL = 'bozo.resolveDependenciesWith("bundler"); bozo.testWith("runit"); bozo.packageWith("rubygems");';
const testWithRuby = testWith("ruby", "bundle", "gem", "git");

testWithRuby("the Ruby example builds, is cached wherever it lies, and fails on a breaking edit", async () => {
  await using project = await Project.copyOf("examples/ruby", { name: "a #1 100% 프로젝트" });
  assertStringIncludes((await project.bozo("package")).stdout, "2 passed, 0 failed, 100% of lines covered");
  assertEquals(Object.values((await project.bozo("package")).statuses), ["cached", "cached", "cached"]);
  await project.bozo("package", "--verify", "--only", "rubygems");

  await project.remove("dist");
  await Deno.rename(project.root, project.root = join(project.sandbox, "moved"));
  assertEquals(Object.values((await project.bozo("package")).statuses), ["ran", "cached", "cached"]);
  assertStringIncludes((await project.run("gem", "spec", "dist/ordinal-1.0.0.gem", "version")).stdout, "1.0.0");

  await project.write({ "lib/ordinal.rb": (await project.read("lib/ordinal.rb")).replace("11..13", "12..13") });
  const broken = await project.tryBozo("package");
  assertStringIncludes(broken.stderr, "TestOrdinal.test_teens_end_in_th at test/test_ordinal.rb:10");
  assertStringIncludes(broken.stderr, '["11st", "112th"]');
});

for (const framework of ["minitest", "test-unit"]) {
  testWithRuby(`what bundle gem makes with ${framework} builds with no settings, once it is filled in`, async () => {
    await using project = await Project.create({}, { name: "sample" });
    await Deno.remove(project.root);
    await project.run("bundle", "gem", "sample", `--test=${framework}`, { cwd: project.sandbox });
    const gemspec = (await project.read("sample.gemspec")).replace(/"TODO: Write[^"]*"/g, '"Filled in"')
      .replace(/"TODO[^"]*"/g, '"https://example.com"');
    await project.write({ "sample.gemspec": gemspec, "bozorc.ts": bozorc(ALL) });

    const { passed, failures: [{ file, line }] } = (await project.tryBozo("test")).runner("runit").tests;
    const test = await project.read(file);
    assertEquals(passed, 1);
    assert(/assert false|"actual"/.test(test.split("\n")[line - 1]));

    await project.write({ [file]: test.replace("assert false", "assert true").replace('"actual"', '"expected"') });
    await project.write({ "lib/sample/more.rb": "" });
    await project.bozo("package", "--pre-release");
    assertEquals(await project.list("dist"), ["sample-0.1.0.pre.pre.gem"]);

    await project.run("git", "add", "lib");
    const added = await project.bozo("package", "--pre-release");
    assertEquals(added.statuses, { bundler: "cached", runit: "cached", rubygems: "ran" });
    assertStringIncludes(
      (await project.run("gem", "spec", "dist/sample-0.1.0.pre.pre.gem", "files")).stdout,
      "more.rb",
    );
    assertEquals(await project.read("sample.gemspec"), gemspec);
  });
}
