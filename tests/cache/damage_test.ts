import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { findFiles } from "../../src/files/find_files.ts";
import { testWith } from "../support/needs.ts";
import { isRunning } from "../support/processes.ts";
import { BOZO, bozorc, Project } from "../support/project.ts";
import { COPY, projectWith } from "./support.ts";

function filesIn(folder, glob) {
  const paths = findFiles(folder, [glob]);
  assert(paths.length > 0, `There is no "${glob}" to damage in ${folder}`);
  return paths.map((path) => `${folder}/${path}`);
}

const garble = (path) =>
  Deno.writeFileSync(path, Deno.readFileSync(path).map((byte, i) => i % 7 === 2 ? byte ^ 1 : byte));
const halve = (path) => Deno.truncateSync(path, Deno.statSync(path).size >> 1);
const HARMS = { garbled: garble, "cut short": halve, missing: Deno.removeSync };

for (const [harm, apply] of Object.entries(HARMS)) {
  Deno.test(`a blob or entry that is ${harm} is a miss, and the store heals`, async () => {
    await using project = await projectWith(COPY, { "src/a.txt": "some content", "src/b.txt": "other content" });
    for (const part of ["blobs", "entries"]) {
      await project.build({ step: "compile" });
      filesIn(`${project.cache}/v1`, part).forEach((path) => apply(path));
      await project.remove("build");
      const result = await project.build({ step: "compile" });
      assertEquals([result.statuses.copy, await project.read("build/out/a.txt")], ["ran", "some content"]);
      if (part === "blobs" || harm !== "missing") {
        assertMatch(result.warnings.join(), /^warn: The stored result is damaged/);
      }
      await project.remove("build");
      assertEquals((await project.build({ step: "compile" })).statuses.copy, "cached");
    }
  });

  Deno.test(`state in .bozo that is ${harm} costs only time`, async () => {
    await using project = await projectWith(COPY);
    while (!await project.exists(".bozo/index")) await project.build();
    await project.build({ step: "clean" });
    filesIn(project.path(".bozo"), "**").forEach((path) => apply(path));
    assertEquals((await project.build()).statuses, { copy: "cached", check: "cached" });
    assertEquals(await project.read("build/out/a.txt"), "one");
  });
}

Deno.test("an entry that names a path outside the outputs writes nothing", async () => {
  await using project = await projectWith(COPY);
  const { keys } = await project.build();
  const path = `${project.cache}/v1/entries/${keys.copy}.json`;
  const entry = JSON.parse(await Deno.readTextFile(path));
  const file = entry.files.find(({ type }) => type === "file");
  const link = { type: "link", path: "build/out/up", target: "../.." };
  for (
    const extra of [[{ ...file, path: "planted" }], [{ ...file, path: "build/out/../../planted" }], [link, {
      ...file,
      path: "build/out/up/planted",
    }]]
  ) {
    await Deno.writeTextFile(path, JSON.stringify({ ...entry, files: [...entry.files, ...extra] }));
    assertEquals((await project.build()).statuses.copy, "ran");
    assert(!await project.exists("planted"));
  }
});

Deno.test("a cache folder that cannot be made is one warning, and the build goes on", async () => {
  await using project = await projectWith(COPY, { "src/a.txt": "one", "../file": "" });
  const result = await project.build({ env: { BOZO_CACHE_DIR: `${project.sandbox}/file/cache` } });
  assertEquals([result.status, result.warnings.length], ["passed", 1]);
  assertStringIncludes(result.warnings[0], "Cannot use the cache");
});

testWith("unshare", "mount")("a cache that is full, or read-only, is one warning, and still serves hits", async () => {
  await using project = await projectWith(COPY);
  await Deno.mkdir(project.cache);
  const script = `set -e; mount -t tmpfs -o size=64k tmpfs "$BOZO_CACHE_DIR"
    "$@" test; head -c 100000 /dev/zero > src/a.txt; echo FULL; "$@" test 2>&1
    mount -o remount,ro "$BOZO_CACHE_DIR"; echo READ-ONLY; "$@" test 2>&1
    printf one > src/a.txt; echo BACK; "$@" test 2>&1`;
  const { stdout } = await project.run("unshare", "-rm", "sh", "-c", script, "sh", ...BOZO);
  const [, full, readOnly, back] = stdout.split(/^(?:FULL|READ-ONLY|BACK)$/m);
  assertMatch(full, /warning: Cannot use the cache.*No space left/);
  assertMatch(readOnly, /warning: Cannot use the cache.*Read-only/);
  assertEquals([full, readOnly, back].map((text) => text.split("warning").length - 1), [1, 1, 0]);
  assertStringIncludes(back, "2 cached");
});

const WAITING = bozorc(`bozo.compileWith("command", (c) =>
  c.shell("echo $$ > pid; echo started; until [ -e go ]; do sleep 0.02; done; touch build/out").inputs("bozorc.ts").outputs("build/out"));`);

Deno.test("a second build in the same checkout waits for the first, and says so", async () => {
  await using project = await Project.create({ "bozorc.ts": WAITING });
  const first = project.startBozo("compile");
  await first.printed("\nstarted\n");
  const second = project.startBozo("compile");
  await second.printed("Waiting for another build");
  await project.write({ go: "" });
  assertEquals([(await first.done).statusOf("command"), (await second.done).statusOf("command")], ["ran", "cached"]);
});

Deno.test("the lock dies with its process, and the next build ends what that left running", async () => {
  await using project = await Project.create({ "bozorc.ts": WAITING });
  const killed = project.startBozo("compile");
  await killed.printed("\nstarted\n");
  killed.kill("SIGKILL");
  await killed.done;
  const orphan = await project.read("pid");
  await project.bozo("clean");
  if (Deno.build.os === "linux") assert(!isRunning(orphan));
  await project.write({ go: "" });
  assertEquals((await project.bozo("compile")).statusOf("command"), "ran");
});

Deno.test("a build that starts a build of its own checkout is refused, not left waiting", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc(`bozo.compileWith("command", (c) => c.run(...${JSON.stringify(BOZO)}, "clean"));`),
  });
  assertStringIncludes((await project.tryBozo("compile")).stderr, "started another build of the same checkout");
});
