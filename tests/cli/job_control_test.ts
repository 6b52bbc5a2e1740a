import { assert, assertMatch, assertNotMatch } from "@std/assert";
import { Terminal } from "../report/terminal.ts";
import { clockRead, passing, RUNNING_CLOCK, STOPPED_CLOCK } from "../support/clock.ts";
import { testWith } from "../support/needs.ts";
import { isRunning, isStopped } from "../support/processes.ts";
import { bozorc, Project } from "../support/project.ts";
import { until } from "../support/until.ts";

const test = testWith("tmux", "bash");

const LIVE = /\d of \d done/;
const WORK = "#!/bin/sh\necho $$ > pid; until [ -e end ]; do sleep 0.05; done\n";
const running = (settings, top?) => bozorc(`bozo.compileWith("command", (c) => c.${settings});`, top);

async function pidOf(project, file = "pid") {
  await until("the command runs", async () => await project.exists(file) && await project.read(file));
  return await project.read(file);
}

async function suspend(terminal, pid, times = 1) {
  await terminal.press("C-z");
  await until("the command is stopped", () => isStopped(pid));
  return await terminal.shows(new RegExp(`(Stopped[^]*){${times}}\\$$`));
}

test("Ctrl-Z stops the commands and clears the live view, which stays away after bg and returns with fg", async () => {
  await using project = await Project.create({ "bozorc.ts": running('run("./work")', RUNNING_CLOCK), work: WORK });
  await using terminal = await Terminal.open(project);
  await terminal.enter("bozo compile");
  const pid = await pidOf(project);
  await terminal.shows(LIVE);
  assertNotMatch(await suspend(terminal, pid), LIVE);

  await terminal.enter("bg; echo in the back''ground");
  await until("the command goes on", () => !isStopped(pid));
  await clockRead(project, 4);
  assertNotMatch(await terminal.shows(/in the background/), LIVE);
  assert(!isStopped(pid));
  await terminal.enter("fg");
  await terminal.shows(LIVE);

  await suspend(terminal, pid, 2);
  await project.write({ end: "" });
  await terminal.enter("fg");
  assertNotMatch(await terminal.shows(/Build passed.*\n\$$/), LIVE);
});

test("Ctrl-Z stops a build inside the build, and its time-out waits too", async () => {
  await using project = await Project.create({
    "bozorc.ts": running('run("bozo", "-C", "inner", "compile")'),
    "inner/bozorc.ts": running('run("./work").timeout(5)', STOPPED_CLOCK),
    "inner/work": WORK.replace("echo", "echo $PPID > build-pid; echo"),
  });
  await using terminal = await Terminal.open(project);
  await terminal.enter("bozo compile");
  await suspend(terminal, await pidOf(project, "inner/pid"));
  await until("the inner build is stopped", async () => isStopped(await project.read("inner/build-pid")));
  await project.run("sh", "-c", passing(60_000), { cwd: "inner" });
  await terminal.enter("fg");
  await clockRead(project, 10, "inner");
  await project.write({ "inner/end": "" });
  assertNotMatch(await terminal.shows(/(Build (passed|failed)[^]*){2}/), /timed out/);
});

test("an interactive command stops and goes on with the build, and can read the terminal afterwards", async () => {
  await using project = await Project.create({
    "bozorc.ts": running(`shell("echo $$ > pid; read name; echo hello $name").interactive()`),
  });
  await using terminal = await Terminal.open(project);
  await terminal.enter("bozo compile");
  const pid = await pidOf(project);
  await suspend(terminal, pid);
  await terminal.enter("fg");
  await until("the command goes on", () => !isStopped(pid));
  await terminal.enter("Ada");
  await terminal.shows(/hello Ada[^]*Build passed/);
});

test("a watch goes on after fg, and Ctrl-\\ ends it with its command", async () => {
  await using project = await Project.create({ "bozorc.ts": running('run("./work")'), work: WORK });
  await using terminal = await Terminal.open(project);
  await terminal.enter("ulimit -c 0; bozo compile --watch");
  const pid = await pidOf(project);
  await suspend(terminal, pid);
  await terminal.enter("fg; echo code $?");
  await until("the command goes on", () => !isStopped(pid));
  await terminal.press("C-\\");
  assertMatch(await terminal.shows(/code \d+/), /Interrupted by SIGQUIT[^]*code 131/);
  assert(!isRunning(pid));
});

test("closing the terminal of a stopped build ends its commands", async () => {
  await using project = await Project.create({ "bozorc.ts": running('run("./work")'), work: WORK });
  let pid;
  {
    await using terminal = await Terminal.open(project);
    await terminal.enter("bozo compile");
    await suspend(terminal, pid = await pidOf(project));
  }
  await until("the command has ended", () => !isRunning(pid));
  await until("the build has ended", async () => !await project.exists(".bozo/owner"));
});

// Only Linux is asked to decide that.
testWith("tmux", "setsid")("with no shell to continue it, Ctrl-Z does not stop a build", async () => {
  await using project = await Project.create({ "bozorc.ts": running('run("./work")'), work: WORK });
  await using terminal = await Terminal.open(project);
  // The leader of a session has no parent in it, as under `ssh -t`.
  await terminal.enter("setsid -w sh -c 'echo $$ > own; exec bozo compile'");
  await pidOf(project);
  Deno.kill(Number(await project.read("own")), "SIGTSTP");
  await project.write({ end: "" });
  await terminal.shows(/Build passed/);
});
