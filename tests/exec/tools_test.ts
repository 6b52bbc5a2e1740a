import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { bozorc, Project } from "../support/project.ts";

const CLASSES = `class Made extends Runner {
  text = "default";
  async retrieve(destination) { await Deno.writeTextFile(destination + "/made", this.text, { append: true }); }
}
Tools.register(Made);
Tools.register(Made, "extra");
class Needy extends Runner {
  requiredTools() { return ["copied", "made"]; }
  declare() { this.inputs("bozorc.ts"); }
  execute() { return this.executeCommand("copied", ["build/tools/copied/bin/run"]); }
}
class NeedyHook extends Runner { requiredTools() { return "made"; } preBuild() {} }`;

Deno.test("tools come from their class, else from the tools folder, once each and before the resolvers", async () => {
  const body = `bozo.buildToolsLocation("../tools");
    bozo.resolveDependenciesWith("command", (c) => c.run("test", "-f", "build/tools/made/made"));
    bozo.testWith(Needy); bozo.withHook(NeedyHook); bozo.requiredTool("extra", (tool) => tool.text = "configured");`;
  await using project = await Project.create({
    "bozorc.ts": bozorc(body, CLASSES),
    "../tools/copied/bin/run": "#!/bin/sh\ncat build/tools/copied/data",
    "../tools/copied/data": "first data",
    "../tools/made/shadowed": "",
  });
  await project.bozo("dependencies");
  assertEquals(await project.list("build/tools"), ["copied", "extra", "made"]);
  assertEquals([await project.list("build/tools/made"), await project.read("build/tools/made/made")], [
    ["made"],
    "default",
  ]);
  assertEquals(await project.read("build/tools/extra/made"), "configured");

  assertStringIncludes((await project.bozo("test")).stdout, "first data");
  assertEquals((await project.bozo("test")).statusOf("needy"), "cached");
  await project.write({ "../tools/copied/data": "second data" });
  assertEquals((await project.bozo("test")).runner("needy").reason, 'tool file "build/tools/copied/data" changed');
});

Deno.test("a tool that cannot be had is refused before anything is deleted", async () => {
  const cases = {
    "bozo.testWith(Needy);": 'requires the tool "copied", but no buildToolsLocation is set',
    'bozo.buildToolsLocation("nowhere"); bozo.testWith(Needy);': 'nowhere/copied"',
    'bozo.buildToolsLocation("."); bozo.requiredTool("build");': 'No tool named "build"',
  };
  await using project = await Project.create({ "build/kept": "" });
  for (const [body, message] of Object.entries(cases)) {
    await project.write({ "bozorc.ts": bozorc(body, CLASSES) });
    const run = await project.tryBozo("compile");
    assertEquals(run.code, 2);
    assertStringIncludes(run.stderr, message);
    assert(await project.exists("build/kept"));
  }
});
