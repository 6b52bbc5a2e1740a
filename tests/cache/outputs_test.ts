import { assert, assertEquals, assertMatch, assertRejects, assertStringIncludes } from "@std/assert";
import { BuildError } from "../../mod.ts";
import { testWith } from "../support/needs.ts";
import { COPY, describeTree, projectWith } from "./support.ts";

const MAKE =
  `mkdir -p build/out/empty build/out/locked; cd build/out; echo a > plain; echo b > tool; echo c > locked/file
chmod 750 tool; chmod 444 locked/file; chmod 555 locked; ln -s plain link; ln -s nowhere dangling; head -c 17000000 /dev/zero > ../big`;

Deno.test("whatever happened to the outputs, a hit brings back exactly what was stored", async () => {
  const body =
    `bozo.compileWith("command", (c) => c.run("sh", "make.sh").inputs("make.sh").outputs("build/out", "build/big"));`;
  await using project = await projectWith(body, { "make.sh": MAKE });
  await project.build();
  const made = describeTree(project.root, ["build/out"]);
  const mishaps = [
    "true",
    "echo x > build/out/plain",
    "rm build/out/tool; touch build/out/extra; mkdir build/out/more",
    "chmod 600 build/out/tool; chmod 700 build/out/empty",
    "rm build/out/link; echo x > build/out/link; rmdir build/out/empty; ln -s .. build/out/empty",
    "rm build/out/plain; mkdir -p build/out/plain/deep",
    "chmod u+w build/out/locked; touch build/out/locked/extra; chmod u-w build/out/locked",
    "printf x | dd of=build/big conv=notrunc 2>/dev/null",
    "chmod -R u+w build; rm -r build .bozo",
  ];
  for (const mishap of mishaps) {
    await project.run("sh", "-c", mishap);
    const result = await project.build();
    const warnings = result.warnings.filter((line) => !line.includes(".bozo/trash"));
    assertEquals([result.statuses.command, warnings], ["cached", []], mishap);
    assertEquals(describeTree(project.root, ["build/out"]), made, mishap);
    assertEquals((await Deno.readFile(project.path("build/big"))).slice(0, 1), new Uint8Array(1), mishap);
  }
});

Deno.test("clean sets outputs aside, and a later hit renames them back", async () => {
  await using project = await projectWith(COPY);
  await project.build();
  const { ino } = await Deno.stat(project.path("build/out/a.txt"));
  await project.build({ step: "prepare" });
  assertEquals(await project.list(), [".bozo", "bozorc.ts", "src"]);
  await Deno.remove(`${project.cache}/v1/blobs`, { recursive: true });

  assertEquals((await project.build()).statuses, { copy: "cached", check: "cached" });
  assertEquals((await Deno.stat(project.path("build/out/a.txt"))).ino, ino);
  assertEquals([await project.list(".bozo/aside/node_modules"), await project.read(".bozo/.gitignore")], [[], "*\n"]);
});

Deno.test("a runner that misses cannot find its old outputs, and they are gone when the build ends", async () => {
  const script = "found=$(find . -name '*.o'); mkdir out && echo \"$found\" > out/found && cp in out/a.o";
  await using project = await projectWith(
    `bozo.compileWith("command", (c) => c.shell(${JSON.stringify(script)}).inputs("in").outputs("out"));`,
    { in: "1" },
  );
  await project.build();
  await project.write({ in: "2" });
  await project.build();

  assertEquals([await project.read("out/a.o"), await project.read("out/found")], ["2", "\n"]);
  assertEquals([...Deno.readDirSync(`${project.cache}/v1/tmp`)], []);
});

Deno.test("whatever runs sees only the outputs of the runners before it", async () => {
  const top = `class Look extends Runner {
    #look(when) { this.logInfo(when + " " + [...Deno.readDirSync(this.root)].some(({ name }) => name === "build")); }
    postClean() { this.#look("postClean"); }
    postCompile() { this.#look("postCompile"); }
  }`;
  const body = `bozo.prepare("command", (c) => c.shell("test ! -e build").outputs()); bozo.withHook(Look);` + COPY;
  await using project = await projectWith(body, undefined, top);
  await project.build();
  const { lines, statuses } = await project.build();
  assertEquals([statuses.copy, lines.filter((line) => line.includes("info: post"))], ["cached", [
    "info: postClean false",
    "info: postCompile true",
  ]]);
  await project.build({ step: "prepare" });
  assert(!await project.exists("build"));
});

Deno.test("the product of a deleted source goes, with outputs named by a glob", async () => {
  const line = "for f in src/*.c; do cp $f ${f%.c}.o; done";
  await using project = await projectWith(
    `bozo.compileWith("command", (c) => c.shell(${JSON.stringify(line)}).inputs("src").outputs("src/*.o"));`,
    { "src/a.c": "" },
  );
  await project.build();
  await project.write({ "src/b.c": "" });
  await project.build();
  await project.remove("src/b.c");
  assertEquals((await project.build()).statuses.command, "cached");
  assertEquals(await project.list("src"), ["a.c", "a.o"]);
});

Deno.test("an output that was not made fails the runner, and a failure is not stored", async () => {
  await using project = await projectWith(
    `bozo.compileWith("command", (c) => c.run("touch", "build/a").inputs("src").outputs("build/a", "build/b"));`,
  );
  for (const _ of [1, 2]) await assertRejects(() => project.build(), BuildError, 'did not make its output "build/b"');
});

Deno.test("a runner that writes into a work folder without saying so is not stored", async () => {
  await using project = await projectWith(
    `bozo.compileWith("command", (c) => c.shell("mkdir dist; touch dist/a").inputs("src"));`,
  );
  assertMatch((await project.build()).warnings[0], /it wrote "dist\/a" and declares no outputs/);
  await project.build();
  assert(await project.exists("dist/a"));
});

testWith("git")("a hit never undoes an edit to a tracked file among the outputs", async () => {
  const body =
    `bozo.compileWith("command", (c) => c.shell("cp src/a.txt gen/made; cp src/a.txt gen/kept").inputs("src").outputs("gen"));`;
  await using project = await projectWith(body, { "src/a.txt": "one", "gen/README": "notes", "gen/kept": "old" });
  await project.commit();
  for (const _ of [1, 2]) await project.build();
  assertEquals((await project.build()).statuses.command, "cached");
  await project.write({ "gen/README": "edited", "gen/kept": "old" });
  await project.build();
  assertEquals(await Promise.all(["README", "kept", "made"].map((name) => project.read(`gen/${name}`))), [
    "edited",
    "one",
    "one",
  ]);
});

Deno.test("a resolver is skipped while its inputs are unchanged and its store is there", async () => {
  const body = `bozo.resolveDependenciesWith("command", (c) =>
    c.label("install").shell("mkdir -p store/a store/b; cp manifest deps.lock").inputs("manifest", "*.lock").keeps("store"));` +
    COPY;
  await using project = await projectWith(body, { "manifest": "1", "src/a": "" });
  await project.build();
  assertEquals((await project.build()).statuses, { install: "cached", copy: "cached", check: "cached" });
  await project.remove("store/b");
  assertEquals((await project.build()).reasons, {
    install: '"store/b" is gone',
    copy: "nothing changed",
    check: "nothing changed",
  });
  await project.write({ manifest: "2" });
  assertEquals((await project.build()).reasons.copy, 'what "install" resolved changed');
  await project.write({ "manifest": "1", "deps.lock": "1" });
  assertEquals((await project.build()).statuses, { install: "ran", copy: "cached", check: "cached" });
});

Deno.test("a compiler that keeps a store is told that its results stay out of the cache", async () => {
  await using project = await projectWith(
    `bozo.compileWith("command", (c) => c.run("mkdir", "-p", "target").inputs("src").keeps("target"));`,
  );
  assertMatch((await project.build()).warnings.join(), /With keeps\(\), only its last result serves/);
  const { statuses, warnings } = await project.build();
  assertEquals([statuses, warnings], [{ command: "cached" }, []]);
});

Deno.test("a misspelt folder/** output is reported, and its empty result is not stored", async () => {
  await using project = await projectWith(
    `bozo.compileWith("command", (c) => c.run("cp", "-R", "src", "dist/site").inputs("src").outputs("dist/stie/**"));`,
  );
  for (let i = 0; i < 2; i++) {
    const { statuses, warnings } = await project.build();
    assertEquals(statuses, { command: "ran" });
    assertStringIncludes(warnings.join("\n"), `not stored: its output "dist/stie/**" is empty`);
  }
});

Deno.test("a resolver that has run uncached is not taken for the run before that", async () => {
  await using project = await projectWith(
    `bozo.resolveDependenciesWith("command", (c) => {
      c.shell("mkdir -p deps; cp lock deps").keeps("deps");
      const lock = Deno.readTextFileSync(bozo.root + "/lock");
      if (lock !== "no inputs") c.inputs("lock");
      if (lock === "no key") c.valueInput("opaque", () => new WeakMap());
    });`,
  );
  for (const lock of ["one", "no key", "one", "no inputs", "one"]) {
    await project.write({ lock });
    await project.build();
    assertEquals(await project.read("deps/lock"), lock);
  }
});
