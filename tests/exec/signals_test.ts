import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { listProcesses } from "../../src/platform/process_table.ts";
import { testWith } from "../support/needs.ts";
import { isRunning } from "../support/processes.ts";
import { BOZO, bozorc, Project } from "../support/project.ts";
import { until } from "../support/until.ts";

const CLEAN_UP = `class CleanUp extends Runner {
  failedBuild(error) { console.log("cleaned up " + this.root.split("/").at(-1) + " after: " + error.message); }
}`;

const running = (command, top = "") =>
  bozorc(
    `bozo.withHook(CleanUp); bozo.compileWith("command", (c) => c.run(...${JSON.stringify(command)}));`,
    CLEAN_UP + top,
  );

const SLEEPER = ["sh", "-c", "echo $$ > pid; echo started; exec sleep 600"];

/** Three builds, one inside the other. The innermost command's child ignores signals, and outlives its parent. */
const NESTED = {
  "bozorc.ts": running([...BOZO, "-C", "a", "compile"]),
  "a/bozorc.ts": running([...BOZO, "-C", "b", "compile"]),
  "a/b/bozorc.ts": running(["./work"]),
  "a/b/work": `#!/bin/sh
trap 'echo heard; exit 1' INT TERM
sh -c 'trap "" INT TERM; echo $$ > ../../pid; echo started; exec sleep 600' &
wait
`,
};

async function started(project) {
  const build = project.startBozo("compile");
  await build.printed("\nstarted\n");
  return build;
}

for (const [signal, code] of [["SIGQUIT", 131], ["SIGUSR1", 138], ["SIGALRM", 142], ["SIGXCPU", 152]]) {
  Deno.test(`${signal} ends the commands and runs the failed hooks`, async () => {
    await using project = await Project.create({ "bozorc.ts": running(SLEEPER) });
    const build = await started(project);
    build.kill(signal);
    const run = await build.done;

    assertEquals(run.code, signal === "SIGUSR1" && Deno.build.os !== "linux" ? 158 : code);
    assertStringIncludes(run.stdout, `cleaned up project after: Interrupted by ${signal}`);
    assert(!isRunning(await project.read("pid")));
  });
}

Deno.test("Ctrl-\\ still ends a build file that is stuck in a loop", async () => {
  const top = `class Stuck extends Runner {
    async execute() { await this.executeCommand("true", ["true"]); console.log("\\nstarted"); for (;;); }
  }`;
  await using project = await Project.create({ "bozorc.ts": bozorc("bozo.compileWith(Stuck);", top) });
  const build = project.start("sh", "-c", 'ulimit -c 0; exec "$@"', "sh", ...BOZO, "compile");
  await build.printed("\nstarted\n");
  build.kill("SIGQUIT");
  assertEquals((await build.done).code, 131);
});

Deno.test("a signal to which the build file listens is its own", async () => {
  const top = `process.on("SIGUSR2", () => Deno.writeTextFileSync("go", ""));`;
  const work = ["sh", "-c", "echo started; until [ -e go ]; do sleep 0.05; done"];
  await using project = await Project.create({ "bozorc.ts": running(work, top) });
  const build = await started(project);
  build.kill("SIGUSR2");
  assertEquals((await build.done).code, 0);
});

testWith("nohup", "setsid")("under nohup, a hang-up does not end the build", async () => {
  await using project = await Project.create({ "bozorc.ts": running(SLEEPER) });
  const build = project.start("nohup", ...BOZO, "compile");
  await build.printed("\nstarted\n");
  build.kill("SIGHUP");
  build.kill("SIGTERM");
  assertEquals((await build.done).code, 143);
});

Deno.test("a build file that exits takes its commands with it", async () => {
  const top = `Deno.addSignalListener("SIGUSR2", () => Deno.exit(7));`;
  await using project = await Project.create({ "bozorc.ts": running(SLEEPER, top) });
  const build = await started(project);
  build.kill("SIGUSR2");
  assertEquals((await build.done).code, 7);
  const pid = await project.read("pid");
  await until("the command has ended", () => !isRunning(pid));
});

Deno.test("SIGTERM reaches the innermost of three builds once, and each runs its failed hooks", async () => {
  await using project = await Project.create(NESTED);
  const build = await started(project);
  build.kill("SIGTERM");
  const { code, stdout } = await build.done;

  assertEquals([code, stdout.match(/^heard$/gm).length], [143, 1]);
  assertEquals(stdout.match(/(?<=^cleaned up )\w+/gm), ["b", "a", "project"]);
  assert(!isRunning(await project.read("pid")));
});

Deno.test("a second Ctrl-C kills the commands of the builds inside", async () => {
  await using project = await Project.create(NESTED);
  const build = await started(project);
  build.kill("SIGINT");
  await build.printed("\nheard\n");
  let ended = false;
  build.done.then(() => ended = true);
  await until("the build has ended", () => (build.kill("SIGINT"), ended));

  assert(!(await build.done).stdout.includes("cleaned up b"), "it did not wait for the grace period");
  assert(!isRunning(await project.read("pid")));
});

testWith("setsid")("a stopped runner's processes end in any session, and an earlier one's daemon stays", async () => {
  const stray = `setsid sh -c 'trap "touch asked; exit" TERM; echo $$ > pid; while :; do sleep 0.05; done' & wait`;
  await using project = await Project.create({
    "bozorc.ts": bozorc(`
      bozo.compileWith("command", (c) => c.label("starts").shell("setsid sleep 600 > /dev/null 2>&1 & echo $! > daemon"));
      bozo.parallel(() => {
        bozo.compileWith("command", (c) => c.label("stray").shell(${JSON.stringify(stray)}));
        bozo.compileWith("command", (c) => c.label("fails").shell("until [ -s pid ]; do sleep 0.05; done; exit 1"));
      });`),
  });
  await project.tryBozo("compile", "-j", "2");
  const daemon = await project.read("daemon");
  assert(isRunning(daemon));
  Deno.kill(Number(daemon), "SIGKILL");
  assert(!isRunning(await project.read("pid")) && await project.exists("asked"));
});

testWith("/bin/ps")("ps tells of a process what the system's own table does", () => {
  const [own, asked] = [Deno.build.os, "darwin"].map((os) => listProcesses(os).find(({ pid }) => pid === Deno.pid));
  assertEquals(own.parent, Deno.ppid);
  assertEquals(asked, { ...own, session: own.group });
});
