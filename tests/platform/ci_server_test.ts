import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { detectServer } from "../../src/platform/ci_server.ts";
import { readGithub, SERVERS, shownBy } from "../report/servers/agents.ts";
import { BOZO, bozorc, Project } from "../support/project.ts";

Deno.test("each server is known by its variables, with its build's number and page", () => {
  const host = "https://ci.example";
  const cases = [
    [{ BUILD_NUMBER: "7", CI: "true", GITHUB_ACTIONS: "false", TEAMCITY_VERSION: "", JENKINS_URL: host }, undefined],
    [{ TEAMCITY_VERSION: "2025.03", BUILD_NUMBER: "1.2 beta" }, { name: "teamcity", buildNumber: "1.2 beta" }],
    [
      {
        GITHUB_ACTIONS: "true",
        GITHUB_RUN_NUMBER: "7",
        GITHUB_SERVER_URL: host,
        GITHUB_REPOSITORY: "a/b",
        GITHUB_RUN_ID: "99",
      },
      { name: "github", buildNumber: "7", buildUrl: `${host}/a/b/actions/runs/99` },
    ],
    [{ GITLAB_CI: "true", CI_PIPELINE_IID: "7", CI_JOB_URL: host }, {
      name: "gitlab",
      buildNumber: "7",
      buildUrl: host,
    }],
    [
      { TF_BUILD: "True", BUILD_BUILDID: "7", SYSTEM_COLLECTIONURI: `${host}/org/`, SYSTEM_TEAMPROJECT: "a b" },
      { name: "azure", buildNumber: "7", buildUrl: `${host}/org/a%20b/_build/results?buildId=7` },
    ],
    [{ JENKINS_URL: host, BUILD_ID: "7", BUILD_URL: host }, { name: "jenkins", buildUrl: host }],
    [{ JENKINS_HOME: "/var/jenkins", BUILD_ID: "7", BUILD_NUMBER: "7" }, { name: "jenkins", buildNumber: "7" }],
  ];
  for (const [env, server] of cases) assertEquals(detectServer(env), server);
});

Deno.test("--reporter overrides the server, and an unknown name gets the nearest", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc(`bozo.compileWith("command", (c) => c.run("true"));`),
  });
  const env = { ...SERVERS.azure.env, API_TOKEN: "hunter2hunter2" };

  const github = await project.bozo("compile", "--reporter", "github", { env });
  assertEquals(Object.keys(shownBy("github", github.stdout).folds), ["compile"]);
  assert(!github.output.includes("hunter2"), "no mask spells a secret out to a server that is not there");

  const plain = await project.bozo("compile", "--reporter", "plain", { env });
  assert(plain.stdout.includes("▸ compile") && !plain.output.includes("##"));

  const wrong = await project.tryBozo("compile", "--reporter", "gihtub");
  assertEquals(wrong.code, 2);
  assertStringIncludes(wrong.stderr, 'No reporter named "gihtub"\n  Did you mean "github"?');
});

Deno.test("the plain log gives a server no commands either", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc(`bozo.compileWith("command", (c) => c.run("echo", "::error::x ##[error]y"));`),
  });
  const run = await project.bozo("compile", "--reporter", "plain", { env: SERVERS.github.env });
  assertStringIncludes(run.stdout, "\n: :error::x ## [error]y\n");
  assertEquals(readGithub(run.output).filter(({ name }) => name), []);
});

Deno.test("a build inside a build logs plainly", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc(
      `bozo.compileWith("command", (c) => c.run(...${JSON.stringify(BOZO)}, "compile").cwd("inner"));`,
    ),
    "inner/bozorc.ts": bozorc(`bozo.compileWith("command", (c) => c.run("true"));`),
  });
  const { folds } = shownBy("github", (await project.bozo("compile", { env: SERVERS.github.env })).stdout);
  assertStringIncludes(folds.compile, "\n▸ compile\n");
});
