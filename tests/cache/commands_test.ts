import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { COPY, describeTree, projectWith } from "./support.ts";

Deno.test("a hit is one line with the time saved, and --verbose replays its log", async () => {
  await using project = await projectWith(COPY);
  await project.bozo("test");
  const run = await project.bozo("test");
  assertMatch(run.stdout, /▸ test\n {2}✓ check cached, saved \d.*s\n✓ test/);
  assert(!run.stdout.includes("a.txt"));
  assertStringIncludes((await project.bozo("test", "--verbose")).stdout, "$ ls build/out\na.txt\n");
  assertEquals((await project.bozo("test", "--force")).statuses, { copy: "ran", check: "ran" });
});

Deno.test("why and --dry-run say what a build would do, and write nothing", async () => {
  await using project = await projectWith(COPY.replace('inputs("build/out")', 'inputs(".")'));
  const everything = () => [describeTree(project.root, ["."]), describeTree(project.sandbox, ["cache"])];
  const ask = async (...args) => {
    const before = everything();
    const { stdout } = await project.bozo(...args);
    assertEquals(everything(), before);
    return stdout;
  };
  assertStringIncludes(await ask("test", "--dry-run"), "copy would run: it has no stored result yet");
  const { key } = (await project.bozo("test")).runner("check");
  await project.write({ "temp/junk": "" });
  assertStringIncludes(await ask("why"), "0 would run, 2 cached");

  await project.bozo("clean");
  const parts = await ask("why", "test", "--key");
  assertStringIncludes(parts, `key ${key}\n`);
  assertMatch(parts, /\n +7692c3ad3540 {2}input "src\/a.txt"\n/);

  await project.write({ "src/a.txt": "two" });
  const answer = await ask("why", "test");
  assertStringIncludes(answer, 'copy would run: input "src/a.txt" changed');
  assertStringIncludes(answer, 'check would run: depends on "copy", which must run first');
  assertStringIncludes((await project.bozo("test")).stdout, 'copy runs: input "src/a.txt" changed');
});

Deno.test("--only runs one runner with what it needs", async () => {
  const body = `const make = (name) => (c) => c.label(name).run("touch", "build/" + name).outputs("build/" + name);
    bozo.resolveDependenciesWith("command", (c) => c.label("install").run("true"));
    bozo.compileWith("command", make("a")); bozo.compileWith("command", make("b"));
    bozo.testWith("command", (c) => c.label("unit").run("true").uses("b"));
    bozo.testWith("command", (c) => c.label("slow").run("true"));`;
  await using project = await projectWith(body);
  const ran = async (only) =>
    (await project.build({ only })).runners.filter(({ status }) => status === "ran").map(({ label }) => label);
  assertEquals(await ran("a"), ["install", "a"]);
  assertEquals(await ran("unit"), ["install", "a", "b", "unit"]);
  assertEquals(await ran("slow"), ["install", "a", "b", "slow"]);
});

Deno.test("--verify names the outputs that differ, also where it cannot trace", async () => {
  const body =
    `bozo.compileWith("command", (c) => c.shell("cp src/a build; cp hidden build/b").inputs("src").outputs("build/a", "build/b").observe(false));`;
  await using project = await projectWith(body, { "src/a": "", "hidden": "1" });
  await project.bozo("compile");
  assertEquals((await project.bozo("compile", "--verify")).statusOf("command"), "ran");
  await project.write({ hidden: "2" });
  for (const _ of [1, 2]) {
    const run = await project.tryBozo("compile", "--verify");
    assertEquals([run.code, run.summary.error.message], [
      1,
      'The outputs of "command" differ from the stored ones: "build/b"',
    ]);
  }
});

Deno.test("a summary written into the project is no input", async () => {
  await using project = await projectWith(`bozo.testWith("command", (c) => c.run("true").inputs("."));`);
  await project.build({ summary: "reports/summary.json" });
  assertEquals((await project.build({ summary: "reports/summary.json" })).statuses.command, "cached");
});

Deno.test("cache info, prune and clear; the least recently used goes first", async () => {
  await using project = await projectWith(COPY.split(";")[0]);
  const info = async () => JSON.parse((await project.bozo("cache", "info", "--json")).stdout);
  const status = async (letter, env?) => {
    await project.write({ "src/a.txt": letter.repeat(100_000) });
    return (await project.build({ env })).statuses.copy;
  };
  for (const letter of "abca") await status(letter);
  assertEquals([(await info()).entries, (await info()).maxBytes], [3, 1e10]);

  assertMatch((await project.bozo("cache", "prune", "--max-size", "250 kB")).stdout, /^Removed 1 entry/);
  assertEquals([await status("c"), await status("a"), await status("b")], ["cached", "cached", "ran"]);
  for (const letter of "defg") await status(letter, { BOZO_CACHE_MAX_SIZE: "300kB" });
  assert((await info()).bytes <= 300_000);

  await project.bozo("cache", "clear");
  assertEquals([(await info()).bytes, await status("g")], [0, "ran"]);
  assertEquals((await project.tryBozo("cache", "purne")).code, 2);
});
