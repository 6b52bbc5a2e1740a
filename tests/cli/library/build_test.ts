import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { ConfigurationError, ExecutionError } from "../../../mod.ts";
import { buildInProcess } from "../../support/library.ts";
import { testWith } from "../../support/needs.ts";
import { isRunning } from "../../support/processes.ts";
import { bozorc, Project } from "../../support/project.ts";

testWith("cc")("build() builds the C example, and leaves the process as it was", async () => {
  await using project = await Project.copyOf("examples/c");
  const before = [Deno.cwd(), Deno.env.toObject()];
  const result = await buildInProcess(project, { summary: "out/summary.json" });
  assertEquals([result.status, result.statuses.roman_test], ["passed", "ran"]);
  assert(result.lines.includes("info: roman: all tests passed"));
  assertEquals(JSON.parse(await project.read("out/summary.json")).runners, result.runners);
  assertEquals([Deno.cwd(), Deno.env.toObject()], before);
});

Deno.test("build() rejects with the build's error", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc(`bozo.testWith("command", (c) => c.shell("echo $A_TOKEN; exit 4"));`),
  });
  const error = await assertRejects(() => buildInProcess(project, { env: { A_TOKEN: "very secret" } }), ExecutionError);
  assertEquals([error.exitCode, error.tail], [4, "***"]);
  await assertRejects(() => buildInProcess(project, { step: "tset" }), ConfigurationError, 'No step named "tset"');
  await project.write({ "bozorc.ts": 'import "./part.ts";', "part.ts": "\n\nexport const = ;" });
  assertEquals(
    (await assertRejects(() => buildInProcess(project), ConfigurationError, "syntax error")).place,
    "part.ts:3",
  );
  await project.write({ "bozorc.ts": "\nlet = = 1;" });
  assertEquals(
    (await assertRejects(() => buildInProcess(project), ConfigurationError, "syntax error")).place,
    "bozorc.ts:2",
  );
});

Deno.test("two builds run at once, and neither sees the other's classes or variables", async () => {
  // Build files load one at a time, so neither can wait for the other. The pause gives a fault in that its chance.
  const files = (me, other) => ({
    "bozorc.ts": bozorc(
      `await new Promise((resolve) => setTimeout(resolve, 20)); bozo.compileWith("greeter");`,
      'import "./greeter.ts";',
    ),
    "greeter.ts": `import { Compilers, Runner } from "bozo";
      Compilers.register(class Greeter extends Runner {
        async execute() {
          this.env.WHO = "${me}";
          await this.executeCommand("sh", ["sh", "-c", "touch ../${me}; until [ -e ../${other} ]; do sleep 0.02; done; echo I am $WHO"]);
        }
      });`,
  });
  await using one = await Project.create(files("one", "two"));
  const two = new Project(one.sandbox, "second");
  await two.write(files("two", "one"));
  const results = await Promise.all([one, two].map((project) => buildInProcess(project)));
  assertEquals(results.map(({ lines }) => lines.find((line) => line.startsWith("info: I am"))), [
    "info: I am one",
    "info: I am two",
  ]);

  await one.write({ "bozorc.ts": bozorc(`bozo.compileWith("greeter");`) });
  await assertRejects(() => buildInProcess(one), ConfigurationError, 'No compiler named "greeter"');
  await two.write({ "greeter.ts": files("edited", "one")["greeter.ts"] });
  assertStringIncludes((await buildInProcess(two)).lines.join("\n"), "I am edited");
});

Deno.test("an AbortSignal ends the commands, and the failed hooks run", async () => {
  const top = `class Note extends Runner { failedBuild() { Deno.writeTextFileSync(this.root + "/noted", ""); } }`;
  await using project = await Project.create({
    "bozorc.ts": bozorc(
      `bozo.withHook(Note); bozo.testWith("command", (c) => c.shell("echo $$ > pid; echo started; exec sleep 600"));`,
      top,
    ),
  });
  const controller = new AbortController();
  const ignore = () => {};
  const info = (line) => line === "started" && controller.abort(new Error("enough"));
  const logger = { debug: ignore, info, warn: ignore, error: ignore, critical: ignore };
  await assertRejects(() => buildInProcess(project, { signal: controller.signal, logger }), Error, "enough");
  assert(await project.exists("noted") && !isRunning(await project.read("pid")));
});
