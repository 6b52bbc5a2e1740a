import { assert, assertEquals } from "@std/assert";
import { passing, STOPPED_CLOCK } from "../support/clock.ts";
import { bozorc, Project } from "../support/project.ts";

Deno.test("the trace has a slice for each step and runner, and parallel runners on threads of their own", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc(`${STOPPED_CLOCK}
      const meet = (me, other) => "touch " + me + "; until [ -e " + other + " ]; do sleep 0.05; done; ${passing(50)}";
      bozo.parallel(() => {
        bozo.compileWith("command", (c) => c.label("a").shell(meet("a", "b")));
        bozo.compileWith("command", (c) => c.label("b").shell(meet("b", "a")));
      });
      bozo.testWith("command", (c) => c.label("fails").run("false"));
      bozo.testWith("command", (c) => c.label("never").run("true"));`),
  });
  const run = await project.tryBozo("test", "-j", "2", "--report", "trace.json");

  const { traceEvents } = JSON.parse(await project.read("trace.json"));
  const slices = traceEvents.filter(({ ph }) => ph === "X");
  const on = (thread) => slices.filter(({ tid }) => tid === thread).map(({ name }) => name);
  assertEquals(on(0), ["bozo test", "clean", "dependencies", "prepare", "compile", "test"]);
  assertEquals([on(1).length, on(2).length, on(1)[1]], [2, 1, "fails"]);
  const runners = slices.filter(({ cat }) => cat === "runner");
  assertEquals(runners.map(({ name }) => name).sort(), ["a", "b", "fails"]);
  for (const { name, ts, dur, args } of runners) {
    const { startMs, durationMs, status, reason } = run.runner(name);
    assertEquals([ts, dur, args.status, args.reason], [startMs * 1000, durationMs * 1000, status, reason]);
    assert(ts + dur <= slices[0].dur);
  }
  const threads = traceEvents.filter(({ name }) => name === "thread_name").map(({ args }) => args.name);
  assertEquals(threads, ["steps", "runners 1", "runners 2"]);
});
