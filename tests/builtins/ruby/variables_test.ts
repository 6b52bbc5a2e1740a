import { assertEquals, assertStringIncludes } from "@std/assert";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";

testWith("ruby", "bundle")(
  "the variables that a Gemfile reads are seen, and keyed unless they are secrets",
  async () => {
    await using project = await Project.create({
      "bozorc.ts": bozorc('bozo.resolveDependenciesWith("bundler");'),
      "Gemfile": `raise "no token" unless ENV["FEED_TOKEN"]
raise "no such Rails" if ENV.fetch("RAILS_VERSION", "8") != "8"
gem "minitest"`,
    });
    await project.bozo("dependencies", { env: { FEED_TOKEN: "the-first-token" } });
    const env = { FEED_TOKEN: "the-second-token" };
    assertEquals((await project.bozo("dependencies", { env })).statusOf("bundler"), "cached");
    const run = await project.tryBozo("dependencies", { env: { ...env, RAILS_VERSION: "99" } });
    assertEquals(run.code, 1);
    assertStringIncludes(run.output, "no such Rails");
  },
);
