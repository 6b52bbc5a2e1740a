import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { clockRead, passing, STOPPED_CLOCK } from "../support/clock.ts";
import { isRunning } from "../support/processes.ts";
import { bozorc, Project } from "../support/project.ts";
import { until } from "../support/until.ts";

const CLEAN_UP = `class CleanUp extends Runner {
  async failedBuild(error) { await this.executeCommand("echo", ["echo", "cleaned up after: " + error.message]); }
}`;

const script = (text, settings = "", top = "") => ({
  "bozorc.ts": bozorc(
    `bozo.withHook(CleanUp); bozo.compileWith("command", (c) => c.run("./work")${settings});`,
    CLEAN_UP + top,
  ),
  "work": `#!/bin/sh\n${text}\n`,
});

const GRANDCHILD = `sh -c 'echo $$ > pid; echo started; exec sleep 600' | cat`;

for (const [signal, code] of [["SIGINT", 130], ["SIGTERM", 143], ["SIGHUP", 129]]) {
  Deno.test(`${signal} ends the whole group, runs the failed hooks and exits with ${code}`, async () => {
    await using project = await Project.create(script(GRANDCHILD));
    const running = project.startBozo("compile");
    await running.printed("\nstarted\n");
    running.kill(signal);
    const run = await running.done;

    assertEquals([run.code, run.summary.status, run.statusOf("command")], [code, "failed", "failed"]);
    assertStringIncludes(run.stdout, `\ncleaned up after: Interrupted by ${signal}\n`);
    assert(!isRunning(await project.read("pid")));
  });
}

Deno.test("a time-out kills what ignores the signal, after the grace period", async () => {
  await using project = await Project.create(script(`trap '' TERM; ${GRANDCHILD}`, ".timeout(2)"));
  const run = await project.tryBozo("compile");
  assertEquals(run.code, 1);
  assertStringIncludes(run.stdout, 'cleaned up after: "command" timed out after 2 s');
  assert(!isRunning(await project.read("pid")));
});

Deno.test("one Ctrl-C arrives once and leaves time to clean up; a second kills", async () => {
  const work = `trap 'echo heard' INT; echo $$ > pid; echo started; while :; do sleep 0.05; done`;
  // The grace period never ends, so only the second Ctrl-C can end the command.
  await using project = await Project.create(script(work, "", STOPPED_CLOCK));
  const running = project.startBozo("compile");
  await running.printed("\nstarted\n");
  const pid = await project.read("pid");
  running.kill("SIGINT");
  await running.printed("heard\n");
  await project.run("sh", "-c", passing(1000));
  await clockRead(project, 6);
  assert(isRunning(pid));
  running.kill("SIGINT");
  await until("the command is killed", () => !isRunning(pid));
  const run = await running.done;

  assertEquals([run.code, run.stdout.match(/heard/g).length], [130, 1]);
});

Deno.test("a time-out also ends a runner's own code", async () => {
  const top = "class Stuck extends Runner { execute() { return new Promise(() => {}); } }";
  await using project = await Project.create({
    "bozorc.ts": bozorc("bozo.compileWith(Stuck, (s) => s.timeout(0.05));", top),
  });
  assertStringIncludes((await project.tryBozo("compile")).stderr, '"stuck" timed out after 0.05 s');
});

Deno.test("a daemon that holds the pipe does not hang the build, silent or not", async () => {
  const work = "sleep 600 & echo $! > pid; (while echo chatter; do sleep 0.05; done) >&2 & seq 100000";
  await using project = await Project.create(script(work));
  const run = await project.bozo("compile");
  const pid = await project.read("pid");
  assert(isRunning(pid));
  Deno.kill(Number(pid), "SIGKILL");
  assertStringIncludes(run.stdout, "\n100000\n");
});

Deno.test("a command that cannot start fails its runner, with the true cause", async () => {
  const causes = {
    'run("no-such-program")': /The program "no-such-program" was not found[^]*Install it/,
    'run("echo hello")': /was not found[^]*use shell\(\)/,
    'run("true").cwd("gone")': /the folder ".*gone" does not exist/,
    'run("./plain")': /"\.\/plain" is not executable[^]*chmod \+x/,
    'run("./crlf")': /interpreter[^]*CRLF/,
    'shell("kill -SEGV $$")': /was killed by SIGSEGV/,
  };
  await using project = await Project.create({ plain: "echo", crlf: "#!/bin/sh\r\necho\r\n" });
  for (const [settings, message] of Object.entries(causes)) {
    await project.write({ "bozorc.ts": bozorc(`bozo.compileWith("command", (c) => c.${settings});`) });
    const run = await project.tryBozo("compile");
    assertEquals([run.code, run.statusOf("command")], [1, "failed"]);
    assertMatch(run.stderr, message);
  }
});

Deno.test("a command that was not awaited finishes first, and fails its runner unless that was caught", async () => {
  const top = `class Careless extends Runner {
    async #helper(code) { await this.executeCommand("sh", ["sh", "-c", "touch done; echo late; exit " + code]); }
    async execute() {
      const error = await this.executeCommand("false", ["false"]).catch((error) => error);
      if (!(error instanceof ExecutionError) || error.exitCode !== 1) throw new Error("not an ExecutionError");
      const options = { capture: true, cwd: "sub", env: { A: "a" }, input: "in" };
      this.logInfo(JSON.stringify(await this.executeCommand("sh", ["sh", "-c", "cat; echo $A; ls; echo e >&2"], options)));
      this.#helper(this.params.code);
    }
  }`;
  const body = `bozo.compileWith(Careless); bozo.compileWith("command", (c) => c.run("rm", "done"));`;
  await using project = await Project.create({ "bozorc.ts": bozorc(body, top), "sub/file": "" });
  const passed = await project.bozo("compile", "-p", "code=0");
  assertStringIncludes(passed.stdout, JSON.stringify({ code: 0, stdout: "ina\nfile\n", stderr: "e\n" }));
  assertMatch(passed.stdout, /\nlate\n.*✓ careless/);
  const failed = await project.tryBozo("compile", "-p", "code=9");
  assertEquals([failed.code, failed.statuses, failed.summary.error.exitCode], [1, {
    careless: "failed",
    command: "skipped",
  }, 9]);
});

Deno.test("an error that nothing catches fails the build, and the failed hooks run", async () => {
  const top = `${CLEAN_UP} class Stray extends Runner {
    execute() { setTimeout(() => { throw new Error("from a timer"); }); return new Promise(() => {}); }
  }`;
  await using project = await Project.create({
    "bozorc.ts": bozorc("bozo.withHook(CleanUp); bozo.compileWith(Stray);", top),
  });
  const run = await project.tryBozo("compile");
  assertEquals(run.code, 1);
  assertStringIncludes(run.stdout, "\ncleaned up after: from a timer\n");
});

Deno.test("an error of work that was not awaited fails the runner", async () => {
  const top = `class Careless extends Runner {
    execute() { this.#work(); }
    async #work() { await this.executeCommand("true", ["true"]); throw new api.BuildError("found a fault"); }
  }`;
  await using project = await Project.create({ "bozorc.ts": bozorc("bozo.compileWith(Careless);", top) });
  const run = await project.tryBozo("compile");
  assertEquals([run.code, run.statusOf("careless"), run.summary.error.message], [1, "failed", "found a fault"]);
});

Deno.test("a signal ends a build file that never finishes loading", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc(`console.log("loading"); await new Promise(() => {});`),
  });
  const running = project.startBozo("compile");
  await running.printed("loading");
  running.kill("SIGTERM");
  assertEquals((await running.done).code, 143);
});
