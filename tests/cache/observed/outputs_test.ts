import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { entriesOf } from "../../../src/platform/file_system.ts";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";
import { describeTree } from "../support.ts";
import { observed, observing, outcomeOf, shell } from "./support.ts";

const MAKE =
  "cp src/a src/a.o; mkdir -p tmp.1/empty; cp src/a tmp.1/app; chmod 755 tmp.1/app; mv tmp.1 out; ln -s out/app app";
const MADE = ["src/a.o", "out", "app"];

Deno.test("what a command wrote is cleaned and restored, and stays where it is on a repeat", async () => {
  await using project = await observed(shell(MAKE), { "src/a": "one" });
  assertEquals((await project.build()).warnings, []);
  const [tree, { ctime, ino }] = [describeTree(project.root, MADE), await Deno.stat(project.path("out/app"))];
  assertEquals(Object.keys(tree).sort(), ["app", "out", "out/app", "out/empty", "src/a.o"]);

  assertEquals([await outcomeOf(project), describeTree(project.root, MADE)], ["cached", tree]);
  const now = await Deno.stat(project.path("out/app"));
  assertEquals([now.ctime, now.ino], [ctime, ino]);

  await project.build({ step: "clean" });
  assertEquals([await project.list(), await project.list("src")], [[".bozo", "bozorc.ts", "src"], ["a"]]);
  assertEquals([await outcomeOf(project), describeTree(project.root, MADE)], ["cached", tree]);

  await project.write({ "bozorc.ts": bozorc("") });
  await project.build();
  assertEquals(await project.list(), [".bozo", "bozorc.ts", "src"]);
});

Deno.test("an edited output goes to the trash, and a file of the user's beside the outputs stays", async () => {
  await using project = await observed(shell("mkdir -p out; cp a out/a"), { a: "one" });
  await project.build();
  await project.write({ "out/a": "by hand", "out/notes": "mine" });

  assertStringIncludes((await project.build()).warnings.join(), 'Moved "out/a" to .bozo/trash');
  assertEquals([await project.read("out/a"), await project.read("out/notes")], ["one", "mine"]);
  await project.build({ step: "clean" });
  assertEquals(await project.list("out"), ["notes"]);
});

testWith("git")("a tracked file is never an output", async () => {
  await using project = await observed(shell("cat a > generated"), { a: "one" });
  await project.build();
  await project.commit();
  assertEquals((await project.build()).warnings, []);
  assertEquals(await outcomeOf(project), "cached");

  await project.write({ a: "two" });
  assertStringIncludes(
    (await project.build()).warnings[0],
    'not stored: it changed "generated", which it did not make',
  );
  await project.write({ a: "one" });
  await project.remove("generated");
  assertStringIncludes((await project.build()).warnings[0], 'not stored: it made "generated", which counts as source');
  await project.build({ step: "clean" });
  assertEquals(await project.read("generated"), "one");
});

Deno.test("a new snapshot stays, so that the next run checks against it, and a copy of one is an output", async () => {
  const check = "mkdir -p __snapshots__; [ -e __snapshots__/a ] || cp a __snapshots__/a; cmp a __snapshots__/a";
  await using project = await observed([
    shell("mkdir lib; cp a lib/old.snap"),
    shell(check, { label: "check", step: "test" }),
  ], { a: "one" });
  const { warnings } = await project.build();
  assertEquals(warnings.length, 1);
  assertStringIncludes(warnings[0], 'it made "__snapshots__", which counts as source');
  assertEquals((await project.build()).warnings, []);
  assertEquals((await project.build()).statuses, { make: "cached", check: "cached" });

  await project.write({ a: "two" });
  await assertRejects(() => project.build(), Error, "exit code 1");
});

Deno.test("what a run made of a file that it destroyed is not cleaned", async () => {
  const cases = {
    "mv notes out": "out",
    "cat notes > out; rm notes": "out",
    "sed -i.bak s/mine/yours/ notes": "notes.bak",
    "mv folder out; mkdir folder": "out/notes",
    "mv ../beside out": "out",
  };
  for (const [line, survivor] of Object.entries(cases)) {
    await using project = await observed(shell(line), { "notes": "mine", "folder/notes": "mine", "../beside": "mine" });
    assertStringIncludes((await project.build()).warnings[0], "The result was not stored", line);
    await project.build({ step: "clean" });
    assertEquals(await project.read(survivor), "mine", line);
  }
});

Deno.test("a copy of a file that a later runner removes is moved by clean, and not deleted", async () => {
  await using project = await observed([shell("cp notes copy"), shell("rm notes", { label: "tidy" })], {
    notes: "mine",
  });
  await project.build();
  await project.build({ step: "clean" });
  assertStringIncludes((await project.run("grep", "-rl", "mine", ".bozo/removed")).stdout, "/copy.trashed");
});

Deno.test("an output that was left by a build without bozo becomes bozo's once a run overwrites it", async () => {
  await using project = await observed(shell("cat a > out"), { a: "one", out: "old" });
  assertStringIncludes((await project.build()).warnings[0], 'it overwrote "out", which was there before');
  assertEquals((await project.build()).warnings, []);
  await project.remove("out");
  assertEquals([await outcomeOf(project), await project.read("out")], ["cached", "one"]);
});

Deno.test("a tool that keeps state always starts without it, after a failure and in a retry too", async () => {
  const line = "echo run >> state; cp state out; cat verdict; [ -s verdict ]";
  await using project = await observed(shell(line, { more: ".retries(1)" }), { verdict: "" });
  await assertRejects(() => project.build());
  assertEquals(await project.read("state"), "run\n");
  await project.write({ verdict: "good" });
  assertEquals((await project.build()).warnings, []);
  assertEquals(await project.read("out"), "run\n");
});

Deno.test("an output inside a resolver's store is cleaned, and the store is left", async () => {
  await using project = await observed([
    `bozo.resolveDependenciesWith("command", (c) => c.shell("mkdir -p deps/lib; cp lock deps/lib/a").inputs("lock").keeps("deps"));`,
    shell("mkdir deps/.tmp; cat deps/lib/a > deps/.tmp/info; cp deps/lib/a deps/lib/b"),
  ], { lock: "1" });
  await project.build();
  assertEquals(await outcomeOf(project), "cached");
  await project.build({ step: "clean" });
  assertEquals([await project.list("deps"), await project.list("deps/lib")], [["lib"], ["a"]]);
});

Deno.test("parallel runners may write into one folder", async () => {
  const runners = ["a", "b", "c"].map((name) => shell(`mkdir -p out; cp ${name} out/${name}`, { label: name }));
  await using project = await observed(`bozo.parallel(() => { ${runners.join("")} });`, { a: "a", b: "b", c: "c" });
  for (const edited of ["a", "b", "c", "a"]) {
    await project.write({ [edited]: (await project.read(edited)) + "+" });
    await project.build({ jobs: 3 });
    for (const name of ["a", "b", "c"]) assertEquals(await project.read(`out/${name}`), await project.read(name));
    assertEquals((await project.build({ jobs: 3 })).statuses, { a: "cached", b: "cached", c: "cached" });
  }
});

Deno.test("what a killed build left half written is not taken for an input", async () => {
  const line = "[ -e out ] || { echo half > out; echo started; cat gate; echo whole > out; }";
  await using project = await Project.create({ "bozorc.ts": observing(shell(line)) });
  await project.run("mkfifo", "gate");
  const running = project.startBozo("compile");
  await running.printed("\nstarted");
  running.kill("SIGKILL");
  await running.done;
  await project.remove("gate");
  await project.write({ gate: "" });

  const run = await project.bozo("compile");
  assertStringIncludes(run.stderr, 'Moved "out" to .bozo/trash');
  assertEquals(await project.read("out"), "whole\n");
});

Deno.test("what clean spares is no output, but an input from the run after the one that made it", async () => {
  await using project = await observed([
    'bozo.clean("!kept");',
    shell("mkdir -p kept; cat a > kept/copy; test -f kept/snapshot || cp a kept/snapshot; cmp a kept/snapshot"),
  ], { a: "one" });
  assertStringIncludes((await project.build()).warnings.join(), "which counts as source");
  assertEquals([(await project.build()).warnings, await outcomeOf(project)], [[], "cached"]);
  await project.write({ a: "two" });
  await assertRejects(() => project.build(), Error, "exit code 1");
});

Deno.test("the manifest need not list a learned output", async () => {
  await using project = await observed(
    [shell("cp a out"), shell("cp out packed", { label: "pack", step: "package" })],
    {
      "a": "one",
      "Manifest.txt": "a\nbozorc.ts\n",
    },
  );
  for (const status of ["ran", "cached"]) assertEquals((await project.bozo("package")).statusOf("pack"), status);
  await project.write({ b: "" });
  await assertRejects(() => project.build({ step: "package" }), Error, "it lacks b");
});

Deno.test("restored outputs have one time, so that none looks older than what it was made of", async () => {
  await using project = await observed(shell("mkdir out; for n in $(seq 300); do echo $n > out/$n; done"));
  await project.build();
  await project.build({ step: "clean" });
  assertEquals(await outcomeOf(project), "cached");
  const times = (await project.list("out")).map((name) => Deno.statSync(project.path(`out/${name}`)).mtime.getTime());
  assertEquals([times.length, new Set(times).size], [300, 1]);
});

Deno.test("a run does not meet its old outputs in .bozo, and those do not pile up there", async () => {
  await using project = await observed([
    shell('! grep -rqs "^made of" . && echo "made of $(cat a)" > "out-$(cat a)"'),
    shell("true", { label: "unreached", step: "package" }),
  ]);
  for (const a of ["one", "two", "three"]) {
    await project.write({ a });
    await project.build({ step: "compile" });
  }
  assertEquals(entriesOf(project.path(".bozo/aside/node_modules")), []);
});
