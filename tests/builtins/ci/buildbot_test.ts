import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import { PATIENT } from "../../cache/remote/support.ts";
import { testWith } from "../../support/needs.ts";
import { Project, REPOSITORY } from "../../support/project.ts";

testWith("buildbot", "buildbot-worker", "nginx", "git", "cc")(
  "on Buildbot the compile runs once, each test once, and the package is that of one machine",
  async () => {
    await using project = await Project.create();
    const bozo = project.path("bozo");
    const build = ["task", "--config", join(REPOSITORY, "deno.json"), "build", "--method", "self-extracting"];
    await project.run(Deno.execPath(), ...build, "--output", bozo);

    const env = { TMPDIR: project.root, BOZO_REMOTE_CACHE_TIMEOUT: PATIENT };
    const { stdout } = await project.run(join(REPOSITORY, "examples/fleet/run.sh"), bozo, { env });
    assertMatch(stdout, /^library +ran +cached +cached +cached$/m);
    assertEquals(stdout.match(/^test_\w+ +(ran +skipped|skipped +ran) +cached$/gm)?.length, 4, stdout);
    assertMatch(stdout, /^PUT +1 +2 +2 +1$/m);
    assertStringIncludes(stdout, "equals that of a build on one machine: stats-1.0.0.tar.gz");
    assertEquals(await project.list(), ["bozo"], "it leaves nothing behind");
  },
);
