import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";

const GEMSPEC =
  `Gem::Specification.new("answer", "1.0.0") { |s| s.summary = "x"; s.authors = ["x"]; s.files = ["lib/answer.rb"] }`;

testWith("ruby", "bundle", "gem")(
  "Bundler installs once, brings gems back, and keeps to its lock file on a server",
  async () => {
    await using project = await Project.create({
      "../gem/answer.gemspec": GEMSPEC,
      "../gem/lib/answer.rb": "ANSWER = 42",
      "vendor/cache/.keep": "",
      ".bundle/config": 'BUNDLE_PATH: "vendor/bundle"\n',
      "Gemfile": 'source "file:///nowhere"\ngem "answer"\n',
      "bozorc.ts": bozorc('bozo.resolveDependenciesWith("bundler", (bundler) => bundler.args("--local"));'),
    });
    await project.run("gem", "build", "--output", project.path("vendor/cache/answer-1.0.0.gem"), { cwd: "../gem" });
    const unlocked = await project.tryBozo("dependencies", "--build-server");
    assertEquals(unlocked.code, 2);
    assertStringIncludes(unlocked.stderr, 'there is no "Gemfile.lock"');

    await project.bozo("dependencies");
    assertEquals((await project.bozo("dependencies")).statusOf("bundler"), "cached");
    await project.remove("vendor/bundle");
    assertEquals((await project.bozo("dependencies")).statusOf("bundler"), "ran");
    assert(await project.exists("vendor/bundle"));

    const lock = await project.read("Gemfile.lock");
    await project.write({
      "Gemfile": 'source "file:///nowhere"\ngem "answer", ">= 1"\n',
      "bozorc.ts": bozorc('bozo.resolveDependenciesWith("bundler");'),
    });
    assertEquals((await project.tryBozo("dependencies", "--build-server")).statusOf("bundler"), "failed");
    assertEquals(await project.read("Gemfile.lock"), lock);
  },
);
