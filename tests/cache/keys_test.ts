import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { copy } from "@std/fs";
import { ExecutionError } from "../../mod.ts";
import { findFiles } from "../../src/files/find_files.ts";
import { buildInProcess } from "../support/library.ts";
import { bozorc, Project } from "../support/project.ts";
import { COPY, projectWith } from "./support.ts";

const shell = (line, more = "") =>
  `bozo.compileWith("command", (c) => c.shell(${JSON.stringify(line)}).inputs("src").outputs("build/out")${more});`;

Deno.test("a declared variable is keyed, unset differs from empty, and the others are hidden", async () => {
  await using project = await projectWith(
    shell('echo "${MODE-unset},$PASSED,$OTHER" > build/out', '.envInputs("MODE").passEnv("PASS*")'),
  );
  const build = async (
    env,
  ) => [(await project.build({ env })).reasons.command, (await project.read("build/out")).trim()];
  assertEquals(await build({ PASSED: "p", OTHER: "o" }), ["it has no stored result yet", "unset,p,"]);
  assertEquals(await build({ PASSED: "q" }), ["nothing changed", "unset,p,"]);
  assertEquals(await build({ MODE: "" }), ['variable "MODE" changed', ",,"]);
  assertEquals(await build({ MODE: "live" }), ['variable "MODE" changed', "live,,"]);
});

Deno.test("a cached command that fails is told which variable it could not see", async () => {
  await using project = await projectWith(shell('test -n "$JAVA_HOME"'));
  const error = await assertRejects(() => project.build({ env: { JAVA_HOME: "/opt/java" } }), ExecutionError);
  assertStringIncludes(error.remedy, "not JAVA_HOME. If it needs others, name them in envInputs() or passEnv()");
});

Deno.test("settings, version, environment, pre-release and parameters are keyed; another runner's settings are not", async () => {
  await using project = await projectWith(shell("echo 1 > build/out"), { "src/a": "", "VERSION": "1" });
  const reason = async (options?) => (await project.build(options)).reasons.command;
  await reason();
  await project.write({
    "bozorc.ts": bozorc(
      shell("echo 1 > build/out", ".timeout(60)") + 'bozo.testWith("command", (c) => c.run("true"));',
    ),
  });
  assertEquals(await reason({ buildServer: true }), "nothing changed");
  await project.write({ "bozorc.ts": bozorc(shell("cp VERSION build/out")) });
  assertEquals(await reason(), 'setting "shell" changed');
  await project.write({ VERSION: "2" });
  assertEquals(await reason(), "the project's version changed");
  assertEquals(await reason({ environment: "live" }), "the environment changed");
  assertEquals(await reason({ environment: "live", preRelease: true }), "the flag --pre-release changed");
  assertEquals(await reason({ environment: "live", preRelease: true, params: { a: "1" } }), 'parameter "a" changed');
});

Deno.test("a user's class is keyed by the build's code, by what its settings were given, and by the flags it reads", async () => {
  const top = `import { word } from "./word.ts";
    class Writer extends Runner {
      #suffix;
      suffix(options) { this.#suffix = options.get("text"); return this; }
      execute() { Deno.writeTextFileSync(this.root + "/build/out", word + this.#suffix + this.buildServer); }
    }`;
  const body = `bozo.compileWith(Writer, (w) =>
    w.suffix(new Map([["text", Deno.readTextFileSync(bozo.root + "/suffix")]])).inputs("src").outputs("build/out"));`;
  await using project = await projectWith(
    body,
    { "src/a": "", "word.ts": 'export const word = "a";', "suffix": "1" },
    top,
  );
  const build = async (options?) => [(await project.build(options)).reasons.writer, await project.read("build/out")];
  await build();
  assertEquals(await build(), ["nothing changed", "a1false"]);
  await project.write({ "word.ts": 'export const word = "b";' });
  assertEquals(await build(), ['the build file "word.ts" changed', "b1false"]);
  await project.write({ suffix: "2" });
  assertEquals(await build(), ['setting "suffix" changed', "b2false"]);
  assertEquals(await build({ buildServer: true }), ['flag "buildServer" changed', "b2true"]);
});

Deno.test("a program is keyed by its content and not by its path", async () => {
  const tool = (text) => `#!/bin/sh\necho ${text} > "$1"`;
  const body =
    `bozo.compileWith("command", (c) => c.run("tool", "build/a").run("./local", "build/b").inputs("src").outputs("build/?"));`;
  await using project = await projectWith(body, {
    "src/a": "",
    "../one/tool": tool(1),
    "../two/tool": tool(1),
    "local": tool(1),
  });
  const reason = async (folder) =>
    (await project.build({ env: { PATH: `${project.sandbox}/${folder}` } })).reasons.command;
  await reason("one");
  assertEquals(await reason("two"), "nothing changed");
  await project.write({ "../two/tool": tool(2) });
  assertEquals(await reason("two"), 'program "tool" changed');
  await project.write({ local: tool(2) });
  assertEquals(await reason("two"), 'program "./local" changed');
  assertEquals([await project.read("build/a"), await project.read("build/b")], ["2\n", "2\n"]);
});

Deno.test("a clone elsewhere shares results, and gets its own path in variables and links", async () => {
  const top = `class Linker extends Runner {
    execute() { Deno.symlinkSync(this.root + "/src/a", this.root + "/build/link"); this.env.WHERE = this.root + "/build"; }
  }`;
  const body = `bozo.compileWith(Linker, (c) => c.inputs(bozo.root + "/src").outputs("build/link"));
    bozo.compileWith("command", (c) => c.run("ls", bozo.root + "/src").inputs("src").outputs().envInputs("WHERE"));
    bozo.testWith("command", (c) => c.label("show").shell("echo at $WHERE"));`;
  await using project = await projectWith(body, { "src/a": "" }, top);
  const clone = new Project(project.sandbox, "a clone");
  await copy(project.root, clone.root);
  await project.build();
  const result = await buildInProcess(clone);
  assertEquals(result.statuses, { linker: "cached", command: "cached", show: "ran" });
  assert(result.lines.includes(`info: at ${clone.root}/build`));
  assertEquals(await Deno.readLink(clone.path("build/link")), `${clone.root}/src/a`);
});

Deno.test("a runner is keyed by the outputs that it uses, and not by how they came about", async () => {
  const body =
    `bozo.prepare("command", (c) => c.label("count").shell("wc -l < a > build/count").inputs("a").outputs("build/count"));
    bozo.prepare("command", (c) => c.label("other").run("cp", "b", "build/b").outputs("build/b"));
    const reader = (label, more) => bozo.testWith("command", (c) => more(c.label(label).run("echo", label).inputs("bozorc.ts")));
    reader("all", (c) => c); reader("one", (c) => c.uses("count")); reader("named", (c) => c.uses().inputs("build/b"));`;
  await using project = await projectWith(body, { a: "x\n", b: "" });
  const ran = async () =>
    (await project.build()).runners.filter(({ status }) => status === "ran").map(({ label }) => label).join();
  await ran();
  await project.write({ a: "y\n" });
  assertEquals(await ran(), "count,other");
  await project.write({ a: "y\nz\n" });
  assertEquals(await ran(), "count,other,all,one");
  await project.write({ b: "new" });
  assertEquals(await ran(), "other,all,named");
});

Deno.test("the last of many runners still depends on the first", async () => {
  const top = `class Copy extends Runner {
    name;
    declare() { this.inputs("src/" + this.name).outputs("build/" + this.name); }
    execute() { Deno.copyFileSync(this.root + "/src/" + this.name, this.root + "/build/" + this.name); }
  }`;
  const files = Object.fromEntries(Array.from({ length: 40 }, (_, i) => [`src/${i}`, ""]));
  await using project = await projectWith(
    "for (let i = 0; i < 40; i++) bozo.compileWith(Copy, (c) => c.name = i);",
    files,
    top,
  );
  const count = async () => (await project.build()).runners.filter(({ status }) => status === "ran").length;
  assertEquals([await count(), await count()], [40, 0]);
  await project.write({ "src/0": "changed" });
  assertEquals(await count(), 40);
  await project.write({ "src/37": "changed" });
  assertEquals(await count(), 3);
});

Deno.test("after a compiler that declares no outputs, runners are uncached unless they say uses", async () => {
  const body = `bozo.prepare("command", (c) => c.label("unknown").run("true"));
    bozo.testWith("command", (c) => c.label("plain").run("true").inputs("src"));
    bozo.testWith("command", (c) => c.label("sure").run("true").inputs("src").uses());
    bozo.publishWith("command", (c) => c.label("send").run("true").inputs("src").uses());`;
  await using project = await projectWith(body);
  await project.build({ step: "publish" });
  const result = await project.build({ step: "publish" });
  assertEquals(result.statuses, { unknown: "ran", plain: "ran", sure: "cached", send: "ran" });
  assertStringIncludes(result.reasons.plain, '"unknown" declares no outputs');
});

Deno.test("no secret reaches the store or the checkout's state", async () => {
  const top = `class Setter extends Runner { execute() { this.env.COPY = this.env.API_TOKEN; } }`;
  const body = COPY + `const secretly = (c) => c.inputs("src").envInputs("API_TOKEN").uses();
    bozo.testWith("command", (c) => secretly(c).label("prints").run("echo", bozo.secret("API_TOKEN")));
    bozo.testWith("command", (c) => secretly(c).label("writes").shell("echo $API_TOKEN > build/key").outputs("build/key"));
    bozo.testWith(Setter, secretly);`;
  await using project = await projectWith(body, undefined, top);
  const env = { API_TOKEN: "planted-secret-value" };
  await project.build({ env });
  const { statuses } = await project.build({ env });
  assertEquals([statuses.prints, statuses.writes, statuses.setter], ["cached", "ran", "ran"]);
  for (const folder of [project.cache, project.path(".bozo")]) {
    const files = findFiles(folder, ["**"]);
    assert(files.length > 0, folder);
    for (const file of files) {
      assert(!Deno.readTextFileSync(`${folder}/${file}`).includes("planted"), file);
    }
  }
});

Deno.test("a method of a built-in that a build file replaces is the one that later runners call", async () => {
  await using project = await projectWith(`
    bozo.compileWith("command", (c) => {
      const { prototype } = c.run("true").outputs().constructor, { shell } = prototype;
      prototype.shell = function (line) { return shell.call(this, "X=replaced; " + line); };
    });
    ${shell("echo $X > build/out")}`);
  await project.bozo("compile");
  assertEquals(await project.read("build/out"), "replaced\n");
});
