import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { passing, STOPPED_CLOCK } from "../support/clock.ts";
import { isRunning } from "../support/processes.ts";
import { bozorc, Project } from "../support/project.ts";

const SHELL =
  `const shell = (bozo, label, line, more = (c) => c) => bozo.compileWith("command", (c) => more(c.label(label).shell(line)));
const meet = (me, other) => \`touch \${me}; printf '\${me} '; until [ -e \${other} ]; do sleep 0.02; done; echo met\`;`;

Deno.test("runners in parallel() run side by side, in the order that uses demands, and keep their lines", async () => {
  const body = `shell(bozo, "before", "touch before");
    bozo.parallel(() => {
      shell(bozo, "a", "test -e before && " + meet("a", "b") + " && touch a-done");
      shell(bozo, "after-a", "test -e a-done", (c) => c.uses("a"));
      shell(bozo, "b", meet("b", "a") + " && touch b-done");
    });
    shell(bozo, "last", "test -e b-done && echo plain");`;
  await using project = await Project.create({ "bozorc.ts": bozorc(body, SHELL) });
  const { stdout } = await project.bozo("compile", "--jobs", "3");
  for (const line of ["\na | a met\n", "\nb | b met\n", "\nplain\n"]) assertStringIncludes(stdout, line);
});

Deno.test("no more than --jobs run at once, and the longest starts first", async () => {
  const body = `bozo.parallel(() => {
    for (const [label, work] of [["a", "touch a"], ["b", "touch b"], ["c", "touch c"], ["slow", "${
    passing(60_000)
  }"]]) {
      shell(bozo, label, \`mkdir -p running/\${label}; ls running | wc -l >> counts; \${work}; rmdir running/\${label}\`);
    }
  });`;
  await using project = await Project.create({ "bozorc.ts": bozorc(body, SHELL + STOPPED_CLOCK) });
  const order = (run) => [...run.stdout.matchAll(/▸ (\w+) runs/g)].map(([, label]) => label);
  const runs = [await project.bozo("compile", "-j", "2"), await project.bozo("compile", "-j", "2")];
  assertEquals(order(runs[0]), ["a", "b", "c", "slow"]);
  // The runner that was still running beside it may have taken as long.
  assert(order(runs[1]).indexOf("slow") < 2);
  for (const { stdout } of runs) assertEquals(stdout.match(/(?<=^ {2})[▸✓]/gm).slice(0, 3), ["▸", "▸", "✓"]);
  assert(Math.max(...(await project.read("counts")).trim().split("\n").map(Number)) <= 2);
});

Deno.test("the first failure stops the others, and their results are not stored", async () => {
  const body = `bozo.parallel(() => {
    shell(bozo, "long", "echo $$ > pid.tmp; mv pid.tmp pid; exec sleep 600", (c) => c.inputs("bozorc.ts").outputs());
    shell(bozo, "broken", "until [ -e pid ]; do sleep 0.02; done; exit 5");
    shell(bozo, "waiting", "touch ran");
  });`;
  await using project = await Project.create({ "bozorc.ts": bozorc(body, SHELL) });
  const run = await project.tryBozo("compile", "-j", "2");
  assertEquals([run.code, run.statuses], [1, { long: "skipped", broken: "failed", waiting: "skipped" }]);
  assertEquals([run.summary.error.label, run.runner("long").reason], ["broken", 'it was stopped when "broken" failed']);
  assert(!isRunning(await project.read("pid")) && !await project.exists("ran"));
  assertStringIncludes((await project.bozo("why")).stdout, "long would run");
});

Deno.test("parallel runners that read the whole project do not see each other's outputs", async () => {
  const body = `bozo.parallel(() => {
    for (const name of "abc") shell(bozo, name, "echo > build/" + name, (c) => c.inputs(".").outputs("build/" + name));
  });`;
  await using project = await Project.create({ "bozorc.ts": bozorc(body, SHELL) });
  assertEquals((await project.bozo("compile", "-j", "3")).stderr, "");
  assertEquals((await project.bozo("compile", "-j", "1")).statuses, { a: "cached", b: "cached", c: "cached" });
});
