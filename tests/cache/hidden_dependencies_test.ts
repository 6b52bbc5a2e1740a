import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { until } from "../support/until.ts";
import { projectWith } from "./support.ts";

/** A cached compiler whose class has these members, and whose `value()` is written to `build/out`. */
const writer = (members, files = {}) =>
  projectWith(
    `bozo.compileWith(Writer, (w) => w.inputs("in").outputs("build/out"));`,
    { in: "", ...files },
    `class Writer extends Runner {
      ${members}
      async execute() { Deno.writeTextFileSync(this.root + "/build/out", String(await this.value())); }
    }`,
  );

const written = async (project, options?) => (await project.build(options), await project.read("build/out"));

Deno.test("flags and variables that a class reads early, or through the configuration, are keyed", async () => {
  await using early = await writer("#value = this.buildServer + this.env.MODE; value() { return this.#value; }");
  assertEquals(await written(early, { env: { MODE: "a" } }), "falsea");
  assertEquals(await written(early, { env: { MODE: "b" } }), "falseb");
  assertEquals(await written(early, { env: { MODE: "b" }, buildServer: true }), "trueb");

  await using indirect = await writer("value() { return this.buildConfiguration.buildServer; }");
  assertEquals([await written(indirect), await written(indirect, { buildServer: true })], ["false", "true"]);
});

Deno.test("a module that a runner imports while it runs counts", async () => {
  await using project = await writer("async value() { return (await import(`./${'late'}.ts`)).default; }", {
    "late.ts": "export default 1;",
  });
  await project.build();
  assertEquals((await project.build()).statuses.writer, "cached");
  await project.write({ "late.ts": "export default 2;" });
  assertEquals([(await project.build()).reasons.writer, await project.read("build/out")], [
    'module "./late.ts" changed',
    "2",
  ]);
});

Deno.test("a hit does not put an old PATH back", async () => {
  await using project = await writer('value() { this.env.PATH = this.root + "/bin:" + this.env.PATH; }');
  const reason = async (PATH) => (await project.build({ env: { PATH } })).reasons.writer;
  await reason("/one");
  assertEquals([await reason("/one"), await reason("/two")], ["nothing changed", 'variable "PATH" changed']);
});

Deno.test("a program is the one that the command's folder leads to, and one edited during the run is not stored", async () => {
  const body = `bozo.compileWith("command", (c) => c.cwd("sub").run("gen").inputs("in").outputs("build/out"));`;
  const gen = (text) => ({
    "sub/bin/gen":
      `#!/bin/sh\necho ${text} > ../build/out; [ ! -e edit ] || { touch started; until [ -e go ]; do sleep 0.02; done; }\n`,
  });
  await using project = await projectWith(body, { in: "", ...gen(1) });
  project.env.PATH += ":./bin";
  await project.build();
  await project.write({ ...gen(2), "sub/edit": "" });
  const building = project.build();
  await until("the program runs", () => project.exists("sub/started"));
  // The file system's clock lags behind the real one.
  const [program, startedBy] = [project.path("sub/bin/gen"), new Date()];
  await until("an edit is dated after the start", () => {
    Deno.writeTextFileSync(program, "\n", { append: true });
    return Deno.statSync(program).mtime > startedBy;
  });
  await project.write({ "sub/go": "" });
  assertMatch((await building).warnings[0], /program ".\/sub\/bin\/gen" changed while it ran/);
  assertEquals(await project.read("build/out"), "2\n");
});

Deno.test("what lies behind a link among the used outputs counts", async () => {
  const body =
    `bozo.compileWith("command", (c) => c.run("ln", "-s", "../in", "build/link").inputs("in").outputs("build/link"));
    bozo.testWith("command", (c) => c.run("cp", "-L", "build/link", "build/out").inputs("bozorc.ts").outputs("build/out"));`;
  await using project = await projectWith(body, { in: "one" });
  await project.build();
  assertEquals(Object.values((await project.build()).statuses), ["cached", "cached"]);
  await project.write({ in: "two" });
  assertEquals(await written(project), "two");
});

Deno.test("a compiler that changes an earlier output, and declares none, runs every time", async () => {
  const body = `bozo.compileWith("command", (c) => c.run("cp", "in", "build/out").inputs("in").outputs("build/out"));
    bozo.compileWith("command", (c) => c.shell("cat mark >> build/out").inputs("mark"));`;
  await using project = await projectWith(body, { in: "code ", mark: "signed" });
  assertEquals([await written(project), await written(project)], ["code signed", "code signed"]);
});

Deno.test("after a resolver with a store and no inputs, runners are uncached", async () => {
  const body =
    `bozo.resolveDependenciesWith("command", (c) => c.label("install").shell("mkdir -p deps; cp lock deps").keeps("deps"));
    bozo.compileWith("command", (c) => c.label("use").run("cp", "deps/lock", "build/out").inputs("bozorc.ts").outputs("build/out"));`;
  await using project = await projectWith(body, { lock: "1" });
  assertStringIncludes((await project.build()).reasons.use, '"install" declares no inputs');
});

Deno.test("an output with a repository or a named secret in it is not stored", async () => {
  const body = `bozo.secret("ODD");
    bozo.compileWith("command", (c) => c.label("clone").run("mkdir", "-p", "build/dep/.git").inputs("in").outputs("build/dep"));
    bozo.compileWith("command", (c) => c.label("copy").run("cp", "in", "build/out").inputs("in").outputs("build/out"));`;
  await using project = await projectWith(body, { in: "token=planted" });
  await project.build({ env: { ODD: "planted" } });
  assertEquals((await project.build({ env: { ODD: "planted" } })).statuses, { clone: "ran", copy: "ran" });
  assert(await project.exists("build/dep/.git"));
});
