import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { outputHints } from "../../../src/builtins/npm/output_hints.ts";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";
import { manifest, npmProject } from "./support.ts";

const COMPILE = 'bozo.compileWith("npm");';
const TO_LIB = { main: "lib/a.js", scripts: { build: "mkdir -p lib && cp src/* lib" } };
const SOURCES = { "src/a.js": "a", "src/b.js": "b" };

testWith("npm")("a folder that the script made is an output, until someone writes into it", async () => {
  await using project = await npmProject(COMPILE, TO_LIB, SOURCES);
  await project.bozo("compile");
  assertEquals((await project.bozo("compile")).statusOf("npm"), "cached");

  await project.remove("lib");
  assertEquals((await project.bozo("compile")).statusOf("npm"), "cached");
  assertEquals(await project.list("lib"), ["a.js", "b.js"]);

  await project.remove("src/b.js");
  await project.bozo("compile");
  assertEquals(await project.list("lib"), ["a.js"]);

  await project.write({ "lib/by_hand.js": "mine" });
  await project.bozo("clean");
  assertEquals(await project.list("lib"), ["by_hand.js"]);
});

testWith("npm", "git")("a folder that git ignores is an output, unless git tracks a file in it", async () => {
  await using project = await npmProject(COMPILE, TO_LIB, { ...SOURCES, "lib/old.js": "", ".gitignore": "lib/\n" });
  await project.bozo("clean");
  assert(await project.exists("lib/old.js"), "with no repository, .gitignore proves nothing");

  await project.write({ "../.gitignore": "project/\n" });
  await project.run("git", "init", "-q", project.sandbox);
  await project.bozo("clean");
  assert(await project.exists("lib/old.js"), "an outer repository ignores the source too");

  await project.commit();
  await project.bozo("compile");
  assertEquals(await project.list("lib"), ["a.js", "b.js"]);
  assertEquals((await project.bozo("compile")).statusOf("npm"), "cached");

  await project.remove("lib");
  await project.write({ "lib/tracked.js": "", "lib/new.js": "" });
  await project.run("git", "add", "--force", "lib/tracked.js");
  await project.bozo("clean");
  assertEquals(await project.list("lib"), ["new.js", "tracked.js"]);
});

testWith("npm")(
  "a script that writes among its sources is not stored, until outputs() names what it writes",
  async () => {
    const fields = { main: "src/a.js", scripts: { build: "cp src/a.js src/a.min.js" } };
    await using project = await npmProject(COMPILE, fields, SOURCES);
    assertStringIncludes(
      (await project.bozo("compile")).output,
      'not stored: input "src/a.min.js" changed while it ran',
    );
    await project.remove("src/a.min.js");
    assertEquals((await project.bozo("compile")).statusOf("npm"), "ran");

    await project.write({ "bozorc.ts": bozorc('bozo.compileWith("npm", (npm) => npm.outputs("src/*.min.js"));') });
    await project.bozo("compile");
    await project.bozo("clean");
    assertEquals(await project.list("src"), ["a.js", "b.js"]);
    assertEquals((await project.bozo("compile")).statusOf("npm"), "cached");
    assertEquals(await project.read("src/a.min.js"), "a");
  },
);

testWith("npm")("the outputs of a workspace's members come back, and a variable in a script is keyed", async () => {
  await using project = await npmProject(COMPILE, {
    workspaces: ["packages/*"],
    scripts: { build: "npm run build --workspaces" },
  }, {
    "packages/a/package.json": manifest({ name: "a", scripts: { build: "mkdir -p dist && echo $API > dist/api" } }),
  });
  await project.bozo("compile", { env: { API: "one" } });
  await project.bozo("compile", { env: { API: "two" } });
  assertEquals(await project.read("packages/a/dist/api"), "two\n");
  assertEquals((await project.bozo("compile", { env: { API: "one" } })).statusOf("npm"), "cached");
  assertEquals(await project.read("packages/a/dist/api"), "one\n");
});

testWith("git")(
  "being ignored is not enough: an entry point, or the folder around an output, may be someone's own",
  async () => {
    const fields = { bin: "bin/cli.js", scripts: { build: "[ -d cache ] && report -o data/report.json" } };
    const kept = ["bin/cli.js", "cache/a", "data/notes.txt"];
    await using project = await npmProject(COMPILE, fields, {
      ...Object.fromEntries([...kept, "src/a.js", "data/report.json"].map((path) => [path, ""])),
      ".gitignore": "bin/\ncache/\ndata/\n",
    });
    await project.commit();
    await project.bozo("clean");
    for (const path of kept) assert(await project.exists(path), path);
    assert(!await project.exists("data/report.json"));
  },
);

Deno.test("an unknown script is refused with the nearest, before anything is removed", async () => {
  const body = 'bozo.compileWith("npm", (npm) => npm.script("biuld"));';
  await using project = await npmProject(body, TO_LIB, { "dist/old": "" });
  const run = await project.tryBozo("compile");
  assertEquals(run.code, 2);
  assertStringIncludes(run.stderr, 'Did you mean "build"?');
  assert(await project.exists("dist/old"));
});

Deno.test("hints come from entry points, flags, called scripts and the tools' settings", async () => {
  await using project = await Project.create({
    "tsconfig.json": '\ufeff{ // as people write it\r\n "compilerOptions": { "outDir": "./compiled/", } }',
    "tsconfig.broken.json": "{",
    "make.js": 'write("out/a.js"); read("./library")',
  });
  const scripts = {
    build: "run-s build:* && node make.js",
    "build:js": "esbuild a.js --outfile='web app/a.js' --outdir ../elsewhere -o $TARGET",
    postbuild: "next build > /dev/null",
    css: "sass -o styles",
  };
  const owner = { folder: ".", manifest: { scripts, exports: { "./*": { import: "./esm/*.js" } }, bin: "./" } };
  assertEquals(outputHints(project.root, owner, "build"), {
    named: ["dist", "build", "web app/a.js", ".next", "out", "next-env.d.ts", "compiled"],
    possible: ["esm", "out"],
  });
  assertEquals(outputHints(project.root, owner, "css"), { named: ["styles"], possible: [] });
});

testWith("npm")("an example inside the library that it depends on is cached until the library changes", async () => {
  const fields = { dependencies: { library: "file:.." }, scripts: { build: "mkdir -p dist && cp ../index.js dist" } };
  await using project = await npmProject(COMPILE, fields, { "../index.js": "one" }, { name: "library/example" });
  await project.bozo("compile");
  assertEquals((await project.bozo("compile")).statusOf("npm"), "cached");
  await project.write({ "../index.js": "two" });
  await project.bozo("compile");
  assertEquals(await project.read("dist/index.js"), "two");
});

testWith("npm")("what git and bozo keep in the library around an example is no input of the example", async () => {
  const fields = { dependencies: { library: "file:.." }, scripts: { build: "mkdir -p dist && cp ../index.js dist" } };
  const files = { "../index.js": "one", "../.git/FETCH_HEAD": "one", "../.bozo/index": "one" };
  await using project = await npmProject(COMPILE, fields, files, { name: "library/example" });
  await project.bozo("compile");
  await project.write({ "../.git/FETCH_HEAD": "two", "../.bozo/index": "two" });
  assertEquals((await project.bozo("compile")).statusOf("npm"), "cached");
});
