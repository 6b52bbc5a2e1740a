import { assertEquals } from "@std/assert";
import { projectWith } from "./support.ts";

const tester = (label, more) => `bozo.testWith("command", (c) => c.label("${label}").inputs("src").uses().${more});`;
const ran = ({ runners }) => runners.filter(({ status }) => status === "ran").map(({ label }) => label);

Deno.test("a new version runs again just the runners that it can reach, and going back runs none", async () => {
  await using project = await projectWith(
    [
      `bozo.compileWith("command", (c) => c.label("copy").run("cp", "check.sh", "build").inputs("check.sh").outputs("build/check.sh"));`,
      tester("unrelated", `run("ls", "src")`),
      tester("by-argument", `run("cat", "VERSION")`),
      tester("by-input", `run("sh", "check.sh").inputs("check.sh")`),
      tester("by-program", `run("./check.sh")`),
      tester("by-declared-program", `shell("./check.sh").programInputs("./check.sh")`),
      tester("by-earlier-output", `run("sh", "build/check.sh").inputs("build/check.sh").uses("copy")`),
      tester("by-output", `shell("cat V* > temp/seen").outputs("temp/seen")`),
      tester("downstream", `run("ls", "temp").uses("by-output")`),
      `bozo.packageWith("command", (c) => c.label("pack").run("true").inputs("src").outputs().uses());`,
    ].join("\n"),
    { "src/a": "a", "check.sh": "#!/bin/sh\ngrep -q . VERSION\n", VERSION: "1.0.0" },
  );
  const all = ran(await project.build({ step: "package" }));
  await project.write({ VERSION: "1.0.1" });
  assertEquals(ran(await project.build({ step: "package" })), all.filter((label) => label !== "unrelated"));
  await project.write({ VERSION: "1.0.0" });
  assertEquals(ran(await project.build({ step: "package" })), []);
});

Deno.test("a runner that writes the version's file is cached", async () => {
  await using project = await projectWith(
    `bozo.prepare("command", (c) => c.shell("echo 1.2.3 > VERSION").inputs("src").outputs("VERSION"));`,
  );
  await project.build();
  assertEquals((await project.build()).statuses, { command: "cached" });
});

Deno.test("a result does not stand for a version that was set while it ran", async () => {
  await using project = await projectWith(
    tester("stamp", `shell("cat VERSION > temp/seen; echo 1.0.1 > VERSION").outputs("temp/seen")`),
    { "src/a": "a", VERSION: "1.0.0\n" },
  );
  await project.build();
  await project.build();
  assertEquals(await project.read("temp/seen"), "1.0.1\n");
});

Deno.test("a version that reaches a kept store reaches the runners that use it", async () => {
  await using project = await projectWith(
    `bozo.resolveDependenciesWith("command", (c) => c.shell("mkdir -p deps; cp VERSION deps/v").inputs("src").keeps("deps"));
    bozo.compileWith("command", (c) => c.shell("cksum deps/v > build/sum").inputs("src").outputs("build/sum"));`,
    { "src/a": "a", VERSION: "1.0.0" },
  );
  await project.build();
  await project.write({ VERSION: "1.0.1" });
  assertEquals(ran(await project.build()), ["command", "command-2"]);
});
