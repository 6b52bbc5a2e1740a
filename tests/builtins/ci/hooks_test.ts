import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { SERVERS, shownBy } from "../../report/servers/agents.ts";
import { bozorc, Project } from "../../support/project.ts";

/** A project with a cached test runner that leaves reports, and a packager. It fails its tests if `fail` exists. */
function projectWith(hooks, files = { VERSION: "1.2.3\n" }) {
  return Project.create({
    ...files,
    "src/a.txt": "",
    "bozorc.ts": bozorc(
      `${hooks}
      bozo.testWith(class Unit extends Runner {
        declare() { this.inputs("src").reportOutputs("temp/reports"); }
        execute() {
          const reports = ["junit", "trx", "cobertura"].map((format) => ({ path: "temp/reports/" + format, format }));
          Deno.mkdirSync("temp/reports", { recursive: true });
          for (const { path } of reports) Deno.writeTextFileSync(path, "");
          const failures = this.params.fail ? [{ name: "sums", message: "no" }] : [];
          this.reportTests({ passed: 1, failed: failures.length, skipped: 0, failures, reports });
          if (this.params.fail) throw new api.BuildError("1 test failed");
        }
      });
      bozo.packageWith("command", (c) =>
        c.shell('mkdir -p dist/docs; touch dist/docs/a.html "dist/app, [1].zip"; echo "job: $BUILD_NAME"'));`,
    ),
  });
}

Deno.test("the teamcity hook names the build, imports reports, also cached ones, and publishes artifacts", async () => {
  await using project = await projectWith(`bozo.withHook("teamcity");`);
  await project.write({ "../build.properties": `#TeamCity\nteamcity.build.checkoutDir=${project.sandbox}\n` });
  const env = { ...SERVERS.teamcity.env, TEAMCITY_BUILD_PROPERTIES_FILE: project.path("../build.properties") };
  const imports = ["junit", "vstest"].map((type, index) => ({
    type,
    path: `project/temp/reports/${["junit", "trx"][index]}`,
    parseOutOfDate: "true",
  }));

  const elsewhere = await project.bozo("package", { env: SERVERS.azure.env });
  assert(!/##teamcity|updatebuildnumber|artifact.upload|results.publish/.test(elsewhere.output));

  const run = await project.bozo("package", { env });
  const { named } = shownBy("teamcity", run.stdout);
  assertEquals(run.statusOf("unit"), "cached");
  assertEquals(named("buildNumber").map(({ data }) => data), ["1.2.3"]);
  assertEquals(named("importData").map(({ properties }) => properties), imports);
  assertEquals(named("publishArtifacts").map(({ data }) => data), [
    "project/dist/app? [1].zip",
    "project/dist/docs => docs",
  ]);

  const failed = shownBy("teamcity", (await project.tryBozo("package", "-p", "fail=1", { env })).stdout);
  assertEquals(failed.named("importData").map(({ properties }) => properties), imports);
  assertEquals([failed.named("testFailed"), failed.named("publishArtifacts")], [[], []]);
});

Deno.test("the jenkins hook sets BUILD_NAME and leaves files for the Jenkinsfile, on Jenkins alone", async () => {
  await using project = await projectWith(`bozo.withHook("jenkins");`);
  const run = await project.bozo("package", {
    env: { ...SERVERS.jenkins.env, JOB_NAME: "shop", WORKSPACE: project.root },
  });
  assertStringIncludes(run.stdout, "\njob: shop\n");
  const files = ["build-name", "test-reports", "artifacts"].map((name) => project.read(`temp/jenkins/${name}.txt`));
  assertEquals(await Promise.all(files), ["1.2.3", "temp/reports/junit", "dist/app? [1].zip,dist/docs/**"]);

  assertStringIncludes((await project.bozo("package", { env: { JOB_NAME: "shop" } })).stdout, "\njob: \n");
  assert(!await project.exists("temp/jenkins"));
});

Deno.test("the ci_server hook speaks to Azure and GitHub, with the version that hooks have set", async () => {
  await using project = await projectWith(`
    bozo.withHook("ci_server", (hook) => hook.artifacts("dist/*.zip"));
    bozo.withHook(class Stamp extends Runner { preBuild() { this.env.BUILD_VERSION = "1.2.3/rc:1."; } });`);
  const zip = project.path("dist/app, [1].zip");

  const { named } = shownBy("azure", (await project.bozo("package", { env: SERVERS.azure.env })).stdout);
  assertEquals(named("build.updatebuildnumber").map(({ data }) => data), ["1.2.3-rc-1-"]);
  assertEquals(named("results.publish").map(({ properties, data }) => [properties.type, data]), [
    ["JUnit", project.path("temp/reports/junit")],
    ["VSTest", project.path("temp/reports/trx")],
  ]);
  assertEquals(named("codecoverage.publish")[0].properties.summaryfile, project.path("temp/reports/cobertura"));
  assertEquals(named("artifact.upload").map(({ properties, data }) => [properties.artifactname, data]), [[
    "packages",
    zip,
  ]]);

  await project.bozo("package", { env: { ...SERVERS.github.env, GITHUB_OUTPUT: project.path("../outputs") } });
  const outputs = [...(await project.read("../outputs")).matchAll(/^([\w-]+)<<(.+)\n([^]*?)\n\2$/gm)];
  assertEquals(Object.fromEntries(outputs.map(([, name, , value]) => [name, value])), {
    "build-name": "1.2.3/rc:1.",
    "test-reports": `${project.path("temp/reports/junit")}\n${project.path("temp/reports/trx")}`,
    artifacts: zip.replace("[", "[[]"),
  });
});

Deno.test("a project without a version keeps the server's number, and an earlier build's files are no artifacts", async () => {
  await using project = await projectWith(
    `bozo.withHook("teamcity");
    bozo.withHook(class Broken extends Runner { preBuild() { throw new api.BuildError("broken"); } });`,
    { "dist/old.zip": "" },
  );
  const run = await project.tryBozo("package", { env: SERVERS.teamcity.env });
  const { commands, open } = shownBy("teamcity", run.stdout);
  assertEquals(commands.map(({ name }) => name), ["buildProblem", "buildStatus"]);
  assertMatch(open, /error: broken/);
});
