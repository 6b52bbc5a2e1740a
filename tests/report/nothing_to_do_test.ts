import { assertEquals, assertMatch, assertNotMatch, assertStringIncludes } from "@std/assert";
import { buildInProcess } from "../support/library.ts";
import { bozorc, Project } from "../support/project.ts";
import { SERVERS } from "./servers/agents.ts";

const COMPILER = `bozo.compileWith("command", (c) => c.label("cc").run("true"));`;
const TESTER = `bozo.testWith("command", (c) => c.label("unit").run("true"));`;
const REASON = "No test runner is configured";

const projectWith = (body) => Project.create({ "bozorc.ts": bozorc(body) });
const lastLine = ({ stdout }) => stdout.trimEnd().split("\n").at(-1);

Deno.test("a step that was asked for and has no runner warns, and does not end in a pass", async () => {
  await using project = await projectWith(COMPILER);
  for (const [step, noun] of [["test", "test runner"], ["package", "packager"], ["publish", "publisher"]]) {
    const run = await project.bozo(step);
    const reason = `No ${noun} is configured`;
    assertEquals(
      run.stderr,
      `warning: ${reason}, so there is nothing to ${step}. Add one to the build file with ${step}With().\n`,
    );
    assertMatch(run.stdout, new RegExp(`\n- ${step} had no runner\n${reason}; finished in .*: 1 ran\n$`));
    assertEquals([run.summary.status, run.summary.nothingToDo], ["passed", reason]);
  }
});

Deno.test("other empty steps, and bozo why, do not warn", async () => {
  await using project = await projectWith(TESTER);
  for (const command of ["compile", "test", "why"]) assertEquals((await project.bozo(command)).stderr, "");
});

Deno.test("a shard or --only that leaves no test runner says so", async () => {
  await using project = await projectWith(COMPILER + TESTER);
  assertMatch(lastLine(await project.bozo("test", "--shard", "1/2")), /^Build passed/);
  assertMatch(lastLine(await project.bozo("test", "--shard", "2/2")), /^No test runner is in shard 2\/2;/);
  assertMatch(lastLine(await project.bozo("test", "--only", "cc")), /^No test runner is selected by --only;/);
});

Deno.test("a step that only a hook fills is told from an empty one, and a failure stays a failure", async () => {
  await using project = await projectWith(
    `bozo.withHook(class Smoke extends Runner { postTest() { if (this.params.fail) throw new Error("no"); } });`,
  );
  assertStringIncludes((await project.bozo("test")).stderr, `${REASON}, so the test step has only its hooks.`);
  assertMatch((await project.tryBozo("test", "-p", "fail=1")).stdout, /\n?✗ test .*\nBuild failed/);
});

Deno.test("a dry run, a quiet one, the page and a logger say it too", async () => {
  await using project = await projectWith(COMPILER);
  assertStringIncludes((await project.bozo("test", "--dry-run")).stderr, `warning: ${REASON}`);
  assertEquals((await project.bozo("test", "-q", "--report", "../page.html")).output, `warning: ${REASON}\n`);
  const page = await project.read("../page.html");
  assertStringIncludes(page, `<span class="verdict skipped">${REASON}</span>`);
  assertNotMatch(page, /Build passed/);

  const { lines } = await buildInProcess(project);
  assertMatch(lines[0], new RegExp(`^warn: ${REASON}`));
  assertMatch(lines.slice(-2).join("\n"), new RegExp(`^info: test had no runner\ninfo: ${REASON};`));
});

Deno.test("CI servers get a warning of their own, and no green tick", async () => {
  await using project = await projectWith(COMPILER);
  const on = async (server) => {
    const env = { ...SERVERS[server].env, GITHUB_STEP_SUMMARY: project.path("../summary.md") };
    return (await project.bozo("test", { env })).stdout;
  };
  assertStringIncludes(await on("github"), `::warning::${REASON}`);
  assertMatch(await project.read("../summary.md"), new RegExp(`^### ⚠️ bozo test\n\n${REASON};`));
  assertMatch(await on("teamcity"), new RegExp(`buildStatus text='.*; ${REASON};`));
});
