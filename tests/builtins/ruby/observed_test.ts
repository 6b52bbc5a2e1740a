import { assert, assertEquals } from "@std/assert";
import { runnersThatRan } from "../../cache/observed/support.ts";
import { testWith } from "../../support/needs.ts";
import { Project } from "../../support/project.ts";

testWith("ruby", "bundle")(
  "observed, Ruby's runners run only for what they read; unobserved, they verify",
  async () => {
    await using project = await Project.copyOf("examples/ruby");
    await project.write({ "docs/usage.md": "Read me." });
    assertEquals(await runnersThatRan(project, "package"), ["bundler", "runit", "rubygems"]);

    await project.write({ "docs/usage.md": "Read me again." });
    await project.remove("dist");
    assertEquals(await runnersThatRan(project, "package"), []);

    await project.write({
      "test/more/test_new.rb":
        'require "minitest/autorun"\nclass New < Minitest::Test\n  def test_it() = assert(true)\nend\n',
    });
    assertEquals(await runnersThatRan(project, "package"), ["runit"]);

    await project.write({ "lib/new.rb": "" });
    assertEquals(await runnersThatRan(project, "package"), ["runit", "rubygems"]);
    assert((await runnersThatRan(project, "test", { env: { GEM_HOME: project.path("../gems") } })).includes("runit"));

    await project.write({ "bozorc.ts": (await project.read("bozorc.ts")).replace("bozo.observe();", "") });
    await project.bozo("package");
    await project.bozo("package", "--verify");
  },
);
