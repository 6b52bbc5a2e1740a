import { assertEquals } from "@std/assert";
import { projectWith } from "../cache/support.ts";

const WRITER = `class Writer extends Runner {
  field = "";
  #text = "";
  #given = {};
  text(text) { this.#text = text; }
  given(object) { this.#given = object; }
  list = [{}];
  check() { this.text(this.#text); this.checked = true; }
  declare() { this.inputs("src").outputs("out"); }
  execute() { Deno.writeTextFileSync(this.root + "/out", this.field + this.#text + (this.#given.text ?? this.list[0].text ?? "")); }
}`;
const USERS = `bozo.compileWith(Writer, (c) => { runner = c.label("it"); c.given(object); });`;
const BUILT_IN = `bozo.compileWith("command", (c) => {
  runner = c.label("it").shell("printf %s $X > out").inputs("src").outputs("out");
  bound = c.setEnv.bind(c);
});`;

const hook = (code) =>
  `bozo.preCompile(class Hook extends Runner { preCompile() { const v = this.env.V; ${code}; } });`;
const earlier = (code) =>
  `bozo.prepare(class Early extends Runner {
    declare() { this.outputs(); }
    execute() { const v = this.env.V; ${code}; }
  });`;
const project = (body) => projectWith(`let runner, bound; const object = {}; ${body}`, undefined, WRITER);

for (
  const [what, body, reason] of [
    ["a built-in's setting", BUILT_IN + hook(`runner.setEnv("X", v)`), `"setEnv" was called`],
    ["a bound setting", BUILT_IN + hook(`bound("X", v)`), `"setEnv" was called`],
    ["a setting, from another runner", earlier(`runner.setEnv("X", v)`) + BUILT_IN, `"setEnv" was called`],
    ["a setting of a user's class", USERS + hook(`runner.text(v)`), `"text" was called`],
    ["a field", USERS + hook(`runner.field = v`), `"field" changed`],
    ["an object deep in a field", USERS + hook(`runner.list[0].text = v`), `"list" changed`],
    [
      "a method that is replaced",
      USERS + hook(`runner.execute = () => Deno.writeTextFileSync(this.root + "/out", v)`),
      `"execute" changed`,
    ],
    ["an object that it was given", USERS + hook(`object.text = v`), `"given" changed`],
  ]
) {
  Deno.test(`a runner that is changed after the build began is not cached: ${what}`, async () => {
    await using late = await project(body);
    for (const V of ["1", "2"]) {
      const { reasons } = await late.build({ env: { V } });
      assertEquals(await late.read("out"), V);
      assertEquals(reasons.it, `its ${reason} after the build began, so it is not cached`);
    }
  });
}

Deno.test("a runner stays cached if hooks leave it alone until its turn, and so does one that calls itself", async () => {
  await using calm = await project(`
    bozo.packageWith(Writer, (c) => { runner = c.label("it"); c.given(object); });
    ${hook("")}
    bozo.postPackage(class After extends Runner { postPackage() { runner.text(this.env.V); } });`);
  await calm.build({ step: "package", env: { V: "1" } });
  assertEquals((await calm.build({ step: "package", env: { V: "2" } })).statuses.it, "cached");
});

Deno.test("a variable that a hook sets reaches a runner, which stays cached while it is the same", async () => {
  await using passed = await project(BUILT_IN.replace(".inputs(", '.envInputs("X").inputs(') + hook("this.env.X = v"));
  const seen = [];
  for (const V of ["1", "1", "2"]) {
    seen.push((await passed.build({ env: { V } })).statuses.it, await passed.read("out"));
  }
  assertEquals(seen, ["ran", "1", "cached", "1", "ran", "2"]);
});

Deno.test("what an uncached resolver fetched reaches the runners after it", async () => {
  await using resolved = await project(`
    bozo.resolveDependenciesWith("command", (c) => {
      runner = c.shell("mkdir -p deps; printf %s $X > deps/x").inputs("src").keeps("deps");
    });
    bozo.compileWith("command", (c) => c.run("cp", "deps/x", "out").inputs("src").outputs("out"));
    ${hook(`runner.setEnv("X", v)`).replaceAll("preCompile", "preDependencies")}`);
  for (const V of ["1", "2"]) {
    await resolved.build({ env: { V } });
    assertEquals(await resolved.read("out"), V);
  }
});

Deno.test("a runner that changes a later one is not stored, but one that runs between them is", async () => {
  const cached = (code) => earlier(code).replace("this.outputs()", 'this.inputs("src").outputs()');
  await using pair = await project(
    cached(`runner.setEnv("X", "set")`) + cached("").replace("Early", "Between") + BUILT_IN,
  );
  await pair.build({ step: "prepare" });
  await pair.build();
  const { statuses } = await pair.build();
  assertEquals([statuses, await pair.read("out")], [{ early: "ran", between: "cached", it: "ran" }, "set"]);
});

Deno.test("a version or parameter that a hook sets is in the keys after it", async () => {
  for (const code of [`this.buildConfiguration.version("1.0." + v)`, "this.params.x = v"]) {
    await using set = await project(`
      bozo.prepare("command", (c) => c.label("first").run("true").inputs("src").outputs());
      ${BUILT_IN.replace(".inputs(", '.setEnv("FILE", "VERSION").inputs(') + hook(code)}`);
    const seen = [];
    for (const V of ["1", "1", "2"]) seen.push((await set.build({ env: { V } })).statuses.it);
    assertEquals(seen, ["ran", "cached", "ran"], code);
  }
});

Deno.test("a runner that changes an object which later ones share is not stored, and none of them is cached", async () => {
  await using shared = await project(`
    ${earlier(`object.text = "set"`).replace("this.outputs()", 'this.inputs("src").outputs()')}
    ${USERS}
    bozo.testWith(class Twin extends Writer { declare() { this.inputs("src"); } execute() {} }, (c) => c.given(object));`);
  await shared.build();
  const { statuses } = await shared.build();
  assertEquals([statuses, await shared.read("out")], [{ early: "ran", it: "ran", twin: "ran" }, "set"]);
});
