import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { bozorc, Project } from "../../support/project.ts";
import { SERVERS, shownBy } from "./agents.ts";

/** A command for each server, as it might stand in a version, a file's name, a label or an error. */
const COMMANDS = "it's 100%\n::forged::a\r ::forged::b ##[forged]c ##vso[for.ged]d ##teamcity[forged] " +
  "\x1b[0Ksection_end:1:forged\r\x1b[0K \x1b[8mha:forged";

const FAILING = {
  "bozorc.ts": bozorc(
    `bozo.compileWith(class Compiler extends Runner {
      async execute() {
        this.logDebug("a detail");
        this.logWarn("an old API");
        await this.executeCommand("cc", ["sh", "-c", "echo compiled with $API_TOKEN; echo to stderr >&2"]);
      }
    });
    bozo.testWith(class Unit extends Runner {
      async execute() {
        const failures = [{ name: "sums, twice", message: "\\x1b[31mexpected 1\\x1b[0m\\ngot 2", file: "sum.ts", line: 7 }];
        this.reportTests({ passed: 3, failed: 1, skipped: 0, failures, reports: [] });
        await this.executeCommand("unit", ["sh", "-c", "seq 100; exit 3"]);
      }
    });`,
  ),
};

/** Runs the failing build on a server, from the folder above the project, as in a repository of several. */
async function failOn(server, project, ...flags) {
  const env = {
    ...SERVERS[server].env,
    API_TOKEN: "hunter2hunter2",
    GITHUB_WORKSPACE: project.sandbox,
    GITHUB_STEP_SUMMARY: project.path("../summary.md"),
    AGENT_TEMPDIRECTORY: project.path("../agent"),
  };
  const run = await project.tryBozo("test", ...flags, { env });
  assertEquals(run.code, 1);
  return { run, ...shownBy(server, run.stdout) };
}

function assertFoldedWithFailureOpen({ run, folds, open }) {
  assertEquals(Object.keys(folds), ["compile", "test"]);
  assertMatch(folds.compile, /^compiled with \*\*\*$/m);
  assertMatch(folds.compile, /^to stderr$/m);
  assert(!open.includes("compiled") && !run.output.includes("a detail") && run.stderr === "");
  assertMatch(open, /✓ clean .*\n✓ dependencies .*\n✓ prepare .*\n✓ compile .*\n✗ test /);
  assertMatch(open, /✗ sums, twice at sum.ts:7[^]*"unit" failed with exit code 3[^]*\| 1\n[^]*\| 100\n/);
}

function assertJobSummary(markdown) {
  assertMatch(markdown, /^### ❌ bozo test\n\nBuild failed in /m);
  assertMatch(markdown, /^\| test \| unit \| failed \|.*\| 3 passed, 1 failed \|$/m);
  assertStringIncludes(markdown, "✗ sums, twice at sum.ts:7");
}

Deno.test("GitHub gets groups, masks, annotations and the job summary", async () => {
  await using project = await Project.create({ ...FAILING, "../summary.md": "Written before\n" });
  const shown = await failOn("github", project);

  assertFoldedWithFailureOpen(shown);
  assertEquals(shown.named("add-mask").filter(({ data }) => data === "hunter2hunter2").length, 1);
  assertEquals(shown.named("warning").map(({ data }) => data), ["compiler: an old API"]);
  const [error, test] = shown.named("error");
  assertEquals([error.properties.file, error.properties.title], ["project/bozorc.ts", "unit"]);
  assertMatch(error.data, /^"unit" failed with exit code 3\n81\n[^]*100$/);
  assertEquals(test.properties, { file: "project/sum.ts", line: "7", title: "sums, twice" });
  assertEquals(test.data, "expected 1\ngot 2");
  assertJobSummary(await project.read("../summary.md"));
  assertMatch(await project.read("../summary.md"), /^Written before\n/);
});

Deno.test("Azure gets groups, masks, issues and the job summary", async () => {
  await using project = await Project.create(FAILING);
  const shown = await failOn("azure", project);

  assertFoldedWithFailureOpen(shown);
  assertEquals(shown.named("task.setsecret").filter(({ data }) => data === "hunter2hunter2").length, 1);
  const [warning, error, test] = shown.named("task.logissue");
  assertEquals([warning.properties, warning.data], [{ type: "warning" }, "compiler: an old API"]);
  assertEquals([error.properties.type, error.properties.sourcepath], ["error", project.path("bozorc.ts")]);
  assertEquals(test.properties, { type: "error", sourcepath: project.path("sum.ts"), linenumber: "7" });
  assertEquals(test.data, "sums, twice: expected 1\ngot 2");
  assertJobSummary(await Deno.readTextFile(shown.named("task.uploadsummary")[0].data));
});

Deno.test("TeamCity gets blocks, a build problem and the failed test", async () => {
  await using project = await Project.create(FAILING);
  const shown = await failOn("teamcity", project);

  assertFoldedWithFailureOpen(shown);
  assert(!shown.run.output.includes("hunter2"));
  assertEquals(shown.named("message")[0].properties, { text: "compiler: an old API", status: "WARNING" });
  const { description, identity } = shown.named("buildProblem")[0].properties;
  assertEquals(description, 'unit: "unit" failed with exit code 3');
  assertMatch(identity, /^[a-z]\w{0,59}$/);
  assertEquals(shown.commands.slice(-4).map(({ name }) => name), [
    "testStarted",
    "testFailed",
    "testFinished",
    "buildStatus",
  ]);
  assertEquals(shown.named("testFailed")[0].properties, { name: "sums, twice", message: "expected 1\ngot 2" });
});

Deno.test("GitLab gets collapsed sections, and Jenkins the plain log", async () => {
  await using project = await Project.create(FAILING);
  const gitlab = await failOn("gitlab", project);
  assertFoldedWithFailureOpen(gitlab);
  assertStringIncludes(gitlab.folds.compile, "warning: compiler: an old API");
  const markers = SERVERS.gitlab.read(gitlab.run.stdout).flatMap(({ properties }) => properties ?? []);
  assertEquals(markers.map(({ options }) => options), ["[collapsed=true]", undefined, "[collapsed=true]", undefined]);
  assertEquals(markers[0].section, markers[1].section);

  const jenkins = await failOn("jenkins", project);
  assertMatch(jenkins.open, /^▸ compile\n[^]*^✓ compile /m);
  assertStringIncludes(jenkins.run.stderr, '"unit" failed with exit code 3');
});

Deno.test("--quiet keeps the failure, masks and annotations; --verbose adds debug messages", async () => {
  await using project = await Project.create(FAILING);
  const quiet = await failOn("github", project, "--quiet");
  assertEquals([quiet.folds, quiet.named("warning"), quiet.named("error").length], [{}, [], 2]);
  assert(quiet.named("add-mask").length > 0 && !quiet.open.includes("compiled"));
  assertMatch(quiet.open, /^1\n2\n[^]*failed with exit code 3/);

  assertStringIncludes((await failOn("github", project, "--verbose")).folds.compile, "a detail");
});

Deno.test("no version, file name, label, output, test or error becomes a command", async () => {
  await using project = await Project.create({
    "dist.txt": COMMANDS,
    "bozorc.ts": bozorc(
      `bozo.withHook("ci_server", (hook) => hook.buildName(TEXT));
      bozo.compileWith(class extends Runner {
        async execute() {
          Deno.mkdirSync("dist");
          Deno.writeTextFileSync("dist/" + TEXT, "");
          for (const log of ["logInfo", "logWarn", "logFatal"]) this[log](TEXT);
          await this.executeCommand(TEXT, ["cat", "dist.txt", "dist/" + TEXT]);
          this.reportTests({ passed: 0, failed: 1, skipped: 0, failures: [{ name: TEXT, message: TEXT, file: TEXT, details: TEXT }], reports: [] });
          throw new api.BuildError(TEXT, { place: TEXT, remedy: TEXT });
        }
      }, (runner) => runner.label(TEXT.replace(/[\\r\\n]/g, "")));`,
      `const TEXT = ${JSON.stringify(COMMANDS)};`,
    ),
  });
  const expected = {
    teamcity: [
      ...["buildNumber", "progressMessage", "message", "message", "publishArtifacts", "buildProblem"],
      ...["testStarted", "testFailed", "testFinished", "buildStatus"],
    ],
    github: ["warning", "error", "error", "error"],
    gitlab: [],
    azure: [
      ...["build.updatebuildnumber", "task.logissue", "task.logissue", "artifact.upload"],
      ...["task.logissue", "task.logissue", "task.uploadsummary"],
    ],
    jenkins: [],
  };
  for (const [server, { env }] of Object.entries(SERVERS)) {
    const run = await project.tryBozo("compile", { env });
    const names = shownBy(server, run.output).commands.map(({ name }) => name);
    assertEquals(names.filter((name) => !/add-mask|setsecret/.test(name)), expected[server], run.output);
    assertStringIncludes(run.output, "## teamcity[forged]");
  }
});

Deno.test("a command's own mask is kept within the log, and a marker cannot straddle a long line", async () => {
  await using project = await Project.create({
    login: "#!/bin/sh\necho ::add-mask::opensesame\necho using opensesame\nexit 1\n",
    "long.txt": "##[forged]".repeat(250_000),
    "bozorc.ts": bozorc(`bozo.compileWith("command", (c) => c.run("cat", "long.txt").run("./login"));`),
  });
  const run = await project.tryBozo("compile", { env: SERVERS.github.env });
  const shown = shownBy("github", run.stdout);
  assertEquals(shown.commands.map(({ name }) => name).filter((name) => name !== "add-mask"), ["error"]);
  assert(shown.folds.compile.includes("using ***") && !run.output.includes("opensesame"));
});

Deno.test("a mistake in the build file is annotated at its line, and a summary that cannot be written is a warning", async () => {
  await using project = await Project.create({
    "bozorc.ts": `export default (bozo) =>\n  bozo.compileWith("msbiuld");`,
  });
  const run = await project.tryBozo("compile", { env: { ...SERVERS.github.env, GITHUB_STEP_SUMMARY: project.root } });
  const shown = shownBy("github", run.stdout);
  assertEquals([run.code, shown.named("error")[0].properties], [2, { file: "bozorc.ts", line: "2" }]);
  assertStringIncludes(shown.named("warning")[0].data, "Cannot hand the results to the server");
});
