import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";

Deno.test("clean removes the work folders, the outputs of every step, and what clean() adds", async () => {
  const body = `bozo.clean("**/*.log", "cache", "!cache/keep");
    bozo.packageWith("command", (c) => c.run("true").inputs("src").outputs("site", "src/*.gen.c"));
    bozo.prepare("command", (c) => c.shell("test ! -e site && test ! -e build && test ! -e src/a.gen.c"));`;
  const files = [
    "build/a",
    "temp/b",
    "dist/c/d",
    "site/index",
    "src/a.c",
    "src/a.gen.c",
    "src/deep/x.log",
    "cache/old",
    "cache/keep",
  ];
  await using project = await Project.create({
    "bozorc.ts": bozorc(body),
    ...Object.fromEntries(files.map((path) => [path, ""])),
  });
  await project.bozo("prepare");
  assertEquals(await project.list(), [".bozo", "bozorc.ts", "cache", "src"]);
  assertEquals([await project.list("src"), await project.list("src/deep"), await project.list("cache")], [
    ["a.c", "deep"],
    [],
    ["keep"],
  ]);
});

const INDEX_KINDS = {
  "an ordinary index": [],
  "an index of version 4": ["update-index", "--index-version", "4"],
  "a split index": ["update-index", "--split-index"],
};
for (const [kind, setup] of Object.entries(INDEX_KINDS)) {
  testWith("git")(`clean keeps what git tracks, with ${kind}`, async () => {
    await using project = await Project.create({
      "app/bozorc.ts": bozorc(
        `bozo.clean("*.md"); bozo.compileWith("command", (c) => c.run("true").inputs("x").outputs("gen"));`,
      ),
      "app/build/scripts/한 글.sh": "tracked",
      "app/build-notes.md": "tracked",
      "app/gen/README": "tracked",
    });
    await project.commit();
    await project.write({ "app/build/staged": "tracked" });
    await project.run("git", "add", "app/build/staged");
    if (setup.length > 0) await project.run("git", ...setup);
    await project.write({ "app/build/new.sh": "", "app/temp/junk": "", "app/gen/junk": "", "app/junk.md": "" });

    await project.bozo("clean", { cwd: "app", env: setup.length === 0 ? { PATH: "/nowhere" } : {} });
    assertEquals(
      (await project.run("git", "status", "--porcelain")).stdout,
      "A  app/build/staged\n?? app/build/new.sh\n",
    );
  });
}

Deno.test("clean never follows a link", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc(`bozo.clean("linked/*", "**/precious");
      bozo.compileWith("command", (c) => c.run("true").outputs("linked/precious"));`),
    "../outside/precious": "safe",
    "temp/junk": "",
  });
  for (const link of ["build", "temp/link", "linked"]) {
    await Deno.symlink(`${project.sandbox}/outside`, project.path(link));
  }

  const run = await project.tryBozo("compile");
  assertEquals(await project.read("../outside/precious"), "safe");
  assert(!await project.exists("build") && !await project.exists("temp"));
  assertEquals(run.code, 2);
  assertStringIncludes(run.stderr, 'has outputs in "linked", which is a link');
});

Deno.test("clean spares exclusions inside outputs, resolvers' stores and the cache, and removes hooks' outputs", async () => {
  const top = `class Stamp extends Runner {
    declare() { this.outputs("stamp"); }
    postClean() { Deno.writeTextFileSync("stamp", "x", { append: true }); }
  }`;
  const body = `bozo.clean("**/dist", "!dist/keep"); bozo.withHook(Stamp);
    bozo.resolveDependenciesWith("command", (c) =>
      c.label("install").shell("mkdir -p modules/p/dist build/venv").inputs("bozorc.ts").keeps("modules", "build/venv"));
    bozo.compileWith("command", (c) => c.label("make").run("touch", "dist/made").inputs("bozorc.ts").outputs("dist"));`;
  await using project = await Project.create({ "bozorc.ts": bozorc(body, top), "dist/keep": "", "dist/junk": "" });
  project.env.BOZO_CACHE_DIR = "temp/cache";
  await project.bozo("compile");
  assertEquals((await project.bozo("compile")).statuses, { install: "cached", make: "cached" });
  assertEquals([await project.list("dist"), await project.list("modules/p"), await project.read("stamp")], [
    ["keep", "made"],
    ["dist"],
    "x",
  ]);
});

Deno.test("a path that the build file only mentions, or imports late, is not taken for its code", async () => {
  const top = `// import "./dist/index.js";
    class Check extends Runner { async execute() { await import("./dist/index.js"); } }`;
  const body =
    `bozo.compileWith("command", (c) => c.run("touch", "dist/index.js").inputs("bozorc.ts").outputs("dist/index.js"));
    bozo.testWith("command", (c) => c.label("echo").run(["echo", "require('./dist/index.js')"]));
    bozo.testWith(Check, (c) => c.inputs("bozorc.ts"));`;
  await using project = await Project.create({ "bozorc.ts": bozorc(body, top) });
  assertStringIncludes((await project.bozo("test")).stdout, "\nrequire(");
  assertEquals((await project.bozo("test")).statuses, { command: "cached", echo: "ran", check: "cached" });
});
