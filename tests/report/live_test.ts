import { assert, assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { clockRead, passing, RUNNING_CLOCK } from "../support/clock.ts";
import { testWith } from "../support/needs.ts";
import { bozorc, Project } from "../support/project.ts";
import { until } from "../support/until.ts";
import { Terminal } from "./terminal.ts";

const test = testWith("tmux");

/** Anything that only the live view draws. */
const LIVE = /[⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏━─]|\d of \d done/;

/** Runners wait for files, so that the test decides when each part of the build ends. */
const UNTIL = `
const until = async (name) => {
  while (!await Deno.stat(name).catch(() => false)) await new Promise((resolve) => setTimeout(resolve, 40));
};
const doing = (work) => class extends Runner { execute() { return work(this); } };`;

/** The log with its times made alike. */
function timeless(text) {
  return text.replace(/\d+ min \d+ s|[\d.]+ m?s\b/g, "T");
}

test("the live view shows runners, times and bars, and leaves only the plain log behind", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc(
      `bozo.parallel(() => {
        bozo.compileWith(doing(async (runner) => {
          runner.reportProgress({ what: "downloading sdk.zip", done: 25e6, total: 100e6, unit: "bytes" });
          await until("speak");
          console.log("one\\ntwo\\nthree");
          console.error("four");
          await until("end");
        }), (r) => r.label("api"));
        bozo.compileWith(doing(() => until("end")), (r) => r.label("웹 site with a rather long label"));
      });`,
      UNTIL,
    ),
  });
  await using terminal = await Terminal.open(project, { rows: 12 });
  await terminal.enter("bozo compile -j 2");
  await terminal.shows(
    /^. compile +─+ +[\d.]+ s, 0 of 2 done$/m,
    /^ {2}api: downloading sdk.zip +━+─+ +25 MB of 100 MB$/m,
    /^ {2}api +[\d.]+ s$/m,
    /^ {2}웹 site with a rather long label +[\d.]+ s$/m,
  );

  await project.write({ speak: "" });
  await terminal.shows(/^one\ntwo\nthree\nfour\n\n. compile/m);
  await terminal.resize(30, 12);
  await terminal.shows(/^ {2}웹 site wi… +[\d.]+ s$/m);
  await terminal.resize(100, 30);
  await terminal.shows(/^ {2}웹 site with a rather long label +[\d.]+ s$/m);
  await project.write({ end: "" });
  await terminal.shows(/Build passed.*\n\$$/);

  const lines = timeless(await terminal.text("-J")).split("\n").map((line) => line.trimEnd());
  assertEquals(lines.slice(0, 11), [
    "$ bozo compile -j 2",
    "✓ clean T",
    "✓ dependencies T",
    "✓ prepare T",
    "▸ compile",
    "  ▸ api runs: it declares no inputs",
    "  ▸ 웹 site with a rather long label runs: it declares no inputs",
    "one",
    "two",
    "three",
    "four",
  ]);
  assertEquals(lines.slice(11, 13).sort(), ["  ✓ api T", "  ✓ 웹 site with a rather long label T"]);
  assertEquals(lines.slice(13), ["✓ compile T", "Build passed in T: 2 ran", "$"]);

  await project.remove("end");
  await terminal.enter("clear; bozo compile -j 2");
  await terminal.shows(/^ {2}api +[━─]+ +[\d.]+ s( of about|, last time) [\d.]+ m?s$/m);
  await terminal.press("C-c");
  const afterInterrupt = await terminal.shows(/Interrupted by SIGINT\n(.*\n)*\$$/);
  assertNotMatch(afterInterrupt, LIVE);
  assertEquals(await terminal.tmux("display", "-p", "#{cursor_flag} #{wrap_flag} #{cursor_x}"), "1 1 2\n");
  await terminal.enter("echo code $?");
  await terminal.shows(/^code 130$/m);
});

test("the live view steps aside for a command that prompts, and comes back after it", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc(
      `bozo.compileWith(doing(() => until("ask")), (r) => r.label("first"));
      bozo.compileWith("command", (c) => c.label("ask").run("./prompt").interactive());
      bozo.compileWith(doing(() => until("end")), (r) => r.label("last"));`,
      UNTIL + RUNNING_CLOCK,
    ),
    prompt: "#!/bin/sh\necho Hello\nprintf 'Name? '\nread name\necho \"Thanks, $name\"\n",
  });
  await using terminal = await Terminal.open(project);
  await terminal.enter("bozo compile");
  await terminal.shows(/^ {2}first +[\d.]+ s$/m);
  await project.write({ ask: "" });

  await terminal.shows(/Hello\nName\?/);
  await clockRead(project, 4);
  assertNotMatch(await terminal.shows(/Hello\nName\?/), LIVE);
  await terminal.enter("Bozo");
  await terminal.shows(/Hello\nName\? Bozo\nThanks, Bozo\n/, /^ {2}last +[\d.]+ s$/m);
  await project.write({ end: "" });
  assertNotMatch(await terminal.shows(/Build passed.*\n\$$/), LIVE);
});

test("a flood of output scrolls past the live view whole, and a pipe or --reporter plain gets no view", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc(
      `bozo.compileWith(doing(async (runner) => {
        await until("go");
        for (let i = 0; i < 15; i++) await runner.executeCommand("seq", ["seq", 100 * i + 1, 100 * i + 100]);
        // A build that is over at once gets no view anyway.
        await runner.executeCommand("sh", ["sh", "-c", "${passing(1000)}; echo late"]);
      }), (r) => r.label("flood"));`,
      UNTIL + RUNNING_CLOCK,
    ),
  });
  await using terminal = await Terminal.open(project, { rows: 8 });
  await terminal.enter("bozo compile");
  await terminal.shows(LIVE);
  await project.write({ go: "" });
  const text = await terminal.shows(/Build passed.*\n\$$/);
  assertEquals(text.match(/^\d+$/gm), Array.from({ length: 1500 }, (_, i) => `${i + 1}`));
  assertNotMatch(text, LIVE);

  await terminal.tmux("pipe-pane", `cat > '${project.path("raw.txt")}'`);
  await terminal.enter("bozo compile > piped.txt; bozo compile --reporter plain; echo ended $?");
  await terminal.shows(/^ended 0$/m);
  await until(
    "tmux has copied all the output",
    async () => await project.exists("raw.txt") && (await project.read("raw.txt")).includes("ended 0"),
  );
  assertNotMatch(await project.read("raw.txt"), LIVE);
  const piped = await project.read("piped.txt");
  assertMatch(piped, /Build passed/);
  assert(!piped.includes("\x1b"));
});

test("a view at the very top of the screen does not pile up in the history", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc(
      `bozo.compileWith(doing(async () => {
        console.log("going to the top");
        Deno.stdout.writeSync(new TextEncoder().encode("\\x1b[H"));
        await until("end");
      }));`,
      UNTIL,
    ),
  });
  await using terminal = await Terminal.open(project);
  await terminal.enter("bozo compile");
  const first = /[\d.]+ s, 0 of 1 done/.exec(await terminal.shows(LIVE))[0];
  await terminal.shows(new RegExp(` (?!${first})[\\d.]+ s, 0 of 1 done`));
  await project.write({ end: "" });
  assertNotMatch(await terminal.shows(/Build passed.*\n\$$/), LIVE);
});
