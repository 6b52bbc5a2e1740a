import { assertEquals, assertStringIncludes } from "@std/assert";
import { agent } from "../cache/remote/support.ts";
import { bozorc, Project } from "../support/project.ts";

function ran(run) {
  return run.summary.runners.filter(({ status }) => status === "ran").map(({ label }) => label).sort();
}

Deno.test("each test runs on one agent, whatever their order there, and a later build finds them all", async () => {
  const files = {
    "bozorc.ts": bozorc(`
      const copy = (name, from) => (c) => c.label(name).run("cp", from, "build/" + name).inputs("src").outputs("build/" + name);
      bozo.compileWith("command", copy("app", "src"));
      bozo.parallel(() => {
        for (const name of Deno.env.get("ORDER")) bozo.testWith("command", copy(name, "build/app"));
      });
      bozo.testWith("command", copy("e", "build/app"));
      bozo.testWith("command", (c) => copy("after_b", "build/b")(c).uses("b"));
      bozo.packageWith("command", (c) => c.label("pack").shell("cat build/* > dist/all").inputs("src").outputs("dist/all"));`),
    "src": "x",
  };
  await using shared = await Project.create();
  const shares = [];
  for (const [i, ORDER] of ["abcd", "dcba", "cadb"].entries()) {
    await using machine = await agent(files, shared.root, { ORDER });
    shares.push(ran(await machine.bozo("test", "--shard", `${i + 1}/3`, "--build-server")));
  }
  assertEquals(shares, [["after_b", "app", "b"], ["a", "d"], ["c", "e"]]);

  await using last = await agent(files, shared.root, { ORDER: "abcd" });
  assertEquals(ran(await last.bozo("package")), ["pack"]);
  assertEquals(await last.read("dist/all"), "xxxxxxx");
});

Deno.test("a runner whose inputs name another's outputs stays with it, and sees them change", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc(`
      bozo.testWith("command", (c) => c.label("a").run("cp", "src", "build/a").inputs("src").outputs("build/a"));
      bozo.testWith("command", (c) => c.label("b").run("cp", "build/a", "build/b").inputs("./build/a").outputs("build/b"));`),
    "src": "1",
  });
  assertEquals(ran(await project.bozo("test", "--shard", "1/2")), ["a", "b"]);
  await project.write({ src: "2" });
  await project.bozo("test", "--shard", "1/2");
  assertEquals(await project.read("build/b"), "2");

  const idle = await project.bozo("test", "--shard", "9999999999/9999999999");
  assertEquals([ran(idle), idle.runner("b").reason], [[], "it belongs to shard 1/9999999999"]);
});

Deno.test("a shard is refused if it is malformed, or would package what is only partly tested", async () => {
  await using project = await Project.create({ "bozorc.ts": bozorc("") });
  for (
    const [step, shard, message] of [["test", "0/2", "is not a shard"], ["package", "1/2", "works with the test step"]]
  ) {
    const run = await project.tryBozo(step, "--shard", shard);
    assertEquals(run.code, 2);
    assertStringIncludes(run.stderr, message);
  }
});
