import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";

const gemspec = (name) =>
  `Gem::Specification.new { |s| s.name = "${name}"; s.version = "0"; s.summary = "x"; s.authors = ["x"]; s.files = Dir["**/*"] }`;

testWith("ruby", "gem")(
  "two gems are built side by side, once each is chosen, and neither holds the other",
  async () => {
    await using project = await Project.create({
      "bozorc.ts": bozorc('bozo.packageWith("rubygems");'),
      "VERSION": "1.2.3-rc1",
      "a.gemspec": gemspec("a"),
      "a-b.gemspec": gemspec("a-b"),
    });
    const run = await project.tryBozo("package");
    assertEquals(run.code, 2);
    assertStringIncludes(run.stderr, "There are several gemspecs: a-b.gemspec, a.gemspec");

    const body = 'for (const name of ["a", "a-b.gemspec"]) bozo.packageWith("rubygems", (gem) => gem.gemspec(name));';
    await project.write({ "bozorc.ts": bozorc(body) });
    await project.bozo("package");
    assertEquals(await project.list("dist"), ["a-1.2.3.pre.rc1.gem", "a-b-1.2.3.pre.rc1.gem"]);
    assert(!(await project.run("gem", "spec", "dist/a-b-1.2.3.pre.rc1.gem", "files")).stdout.includes("dist/"));
  },
);

Deno.test("a version that RubyGems cannot take is refused before compiling", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc('bozo.compileWith("command", (c) => c.shell("touch compiled")); bozo.packageWith("rubygems");'),
    "VERSION": "1.2.3+build.5",
    "a.gemspec": gemspec("a"),
  });
  const run = await project.tryBozo("package");
  assertEquals(run.code, 2);
  assertStringIncludes(run.stderr, 'RubyGems cannot take the version "1.2.3+build.5": it must be a number, then');
  assert(!await project.exists("compiled"));
});
