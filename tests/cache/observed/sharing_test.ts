import { assertEquals, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import { sha256 } from "../../../src/files/hash.ts";
import { entriesOf } from "../../../src/platform/file_system.ts";
import { testWith } from "../../support/needs.ts";
import { Project } from "../../support/project.ts";
import { agent, CACHES, Machine, warningsOf } from "../remote/support.ts";
import { observed, observing, outcomeOf, shell } from "./support.ts";

/** The same files in a folder of another depth, with the first one's store. */
async function cloneOf(first, files) {
  const clone = await Project.create(files, { name: "deeper/by/two" });
  clone.env.BOZO_CACHE_DIR = first.cache;
  return clone;
}

Deno.test("clones share results, but not one whose output holds the checkout's path", async () => {
  const files = { "bozorc.ts": observing(shell("cp a out"), shell("pwd > where", { label: "bound" })), "a": "one" };
  await using first = await Project.create(files);
  await using clone = await cloneOf(first, files);
  await first.bozo("compile");

  assertEquals((await clone.bozo("compile")).statuses, { make: "cached", bound: "ran" });
  assertEquals([await clone.read("out"), await clone.read("where")], ["one", `${clone.root}\n`]);
  assertEquals((await first.bozo("compile")).statuses, { make: "cached", bound: "cached" });
});

Deno.test("a file beside or above the checkout counts from where each checkout lies", async () => {
  const climb = 'd=$PWD; while [ "$d" != / ]; do d=$(dirname "$d"); cat "$d/tool.rc" 2>/dev/null; done > found; :';
  const files = { "bozorc.ts": observing(shell("cat ../shared/a > out"), shell(climb, { label: "climb" })) };
  await using first = await Project.create({ ...files, "../shared/a": "one" });
  await using same = await cloneOf(first, { ...files, "../shared/a": "one" });
  await using other = await cloneOf(first, { ...files, "../shared/a": "two", "../../../tool.rc": "far above" });
  await first.bozo("compile");

  assertEquals((await same.bozo("compile")).statuses, { make: "cached", climb: "cached" });
  assertEquals((await other.bozo("compile")).statuses, { make: "ran", climb: "ran" });
  assertEquals([await other.read("out"), await other.read("found")], ["two", "far above"]);
});

for (const [name, { needs, start }] of Object.entries(CACHES)) {
  testWith(...needs)(`observed results travel through ${name}, whatever each run read`, async () => {
    await using stack = new AsyncDisposableStack();
    const { url } = await start(stack);
    const files = { "bozorc.ts": observing(shell("cat $(cat list) > out")), "list": "a", "a": "a", "b": "b" };
    await using writer = await agent(files, url);
    await using reader = await agent(files, url);
    reader.env.PATH = `/nowhere:${reader.env.PATH}`;
    const env = { BOZO_REMOTE_CACHE_WRITE: "1" };
    await writer.bozo("compile");
    assertEquals((await writer.bozo("compile", { env })).statusOf("make"), "cached");
    await writer.write({ list: "b" });
    assertEquals(warningsOf(await writer.bozo("compile", { env })), []);

    assertStringIncludes((await reader.bozo("why", "compile")).stdout, "the remote cache has it");
    for (const list of ["a", "b"]) {
      await reader.write({ list });
      assertEquals((await reader.bozo("compile")).runner("make").reason, "the remote cache had it");
      assertEquals(await reader.read("out"), list);
    }
  });
}

testWith("git")("a remote result that names what no build may write is a miss, and writes nothing", async () => {
  await using beside = await Project.create({ "shared/.keep": "", "outside/.keep": "" });
  const file = { type: "file", mode: 0o644, size: 5, hash: await sha256("wrong") };
  const link = { type: "link", path: "made/link", target: beside.path("outside") };
  const paths = [
    "a",
    "deleted",
    "untracked",
    ".git/hooks/x",
    "bozorc.ts",
    "bozorc.js",
    ".bozo/x",
    "../escaped",
    "exit/x",
  ];
  const cases = [
    ...[...paths, beside.path("outside/x")].map((path) => [{ ...file, path }]),
    [{ type: "folder", path: "made", mode: 0o755 }, link, { ...file, path: "made/link/x" }],
    [link, { ...file, path: "made/link/deeper/x" }],
  ];
  const build = observing(...cases.map((_, n) => shell(`cp a out${n}`, { label: `case${n}` })));
  await using project = await agent({ "bozorc.ts": build, "a": "right", "deleted": "" }, beside.path("shared"));
  await project.commit();
  await project.remove("deleted");
  await project.write({ untracked: "mine" });
  await Deno.symlink(beside.path("outside"), project.path("exit"));
  const first = await project.bozo("compile", { env: { BOZO_REMOTE_CACHE_WRITE: "1" } });
  const before = await project.list();
  using writer = await Machine.open(beside.path("shared"));
  for (const [n, files] of cases.entries()) {
    await writer.send("any", ["wrong"], { key: first.runner(`case${n}`).key, files });
  }
  await project.remove("../cache");

  assertEquals(new Set(Object.values((await project.bozo("compile")).statuses)), new Set(["ran"]));
  assertEquals([await project.list(), await beside.list("outside")], [before, [".keep"]]);
  assertEquals((await project.tryRun("grep", "-rl", "wrong", project.sandbox)).stdout, "");
});

Deno.test("what many tasks read of the machine is stored once, and survives pruning", async () => {
  const names = ["a", "b", "c", "d"];
  await using project = await observed(
    names.map((name) => shell(`cat ${name}`, { label: name })),
    Object.fromEntries(names.map((name) => [name, ""])),
  );
  await project.build();
  const holders = (await project.run("grep", "-rl", "lookup cat", join(project.cache, "v1"))).stdout;
  assertEquals(holders.trim().split("\n").length, 1);

  await project.bozo("cache", "prune");
  assertEquals(await outcomeOf(project, {}, "d"), "cached");
  await Deno.writeTextFile(holders.trim(), "[]");
  assertEquals(await outcomeOf(project, {}, "a"), "its result is no longer in the cache");
  assertEquals(entriesOf(join(project.cache, "v1/entries")).length, 2 * names.length);
});
