import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { HOOK_METHODS } from "../../src/api/steps.ts";
import { bozorc, Project } from "../support/project.ts";

const SPY = `class Spy extends Runner {
  constructor() {
    super();
    return new Proxy(this, {
      get: (target, name, self) => /^(pre|post|failed)[A-Z]/.test(String(name)) && !(name in target)
        ? (error) => self.logInfo("called " + name + (error ? " with " + error.message : ""))
        : Reflect.get(target, name, self),
    });
  }
}
Hooks.register(Spy);`;

const calls = (run) => [...run.stdout.matchAll(/called (.*)/g)].map(([, call]) => call);

Deno.test("a hook is called for every method that it has, whichever alias registered it", async () => {
  await using project = await Project.create({ "bozorc.ts": bozorc(`bozo.failedPublish("spy");`, SPY) });
  const steps = ["Clean", "Dependencies", "Prepare", "Compile", "Test", "Package", "Publish"];
  assertEquals(calls(await project.bozo("publish")), [
    "preBuild",
    ...steps.flatMap((step) => [`pre${step}`, `post${step}`]),
    "postBuild",
  ]);
});

Deno.test("all 24 aliases register a hook", async () => {
  const top = `class Once extends Runner { postClean() { this.logInfo("called " + this.alias); } }`;
  const body = HOOK_METHODS.map((alias) => `bozo.${alias}(Once, (hook) => hook.alias = "${alias}");`).join("\n");
  await using project = await Project.create({ "bozorc.ts": bozorc(body, top) });
  const called = calls(await project.bozo("clean"));
  assertEquals([new Set(called).size, called[0], called[23]], [24, "preBuild", "failedPublish"]);
});

Deno.test("failed hooks get the error in place of the post hooks, and their own errors hide nothing", async () => {
  const top = `${SPY} class Broken extends Runner { failedCompile() { throw new Error("second trouble"); } }`;
  const body =
    `bozo.withHook(Broken); bozo.withHook("spy"); bozo.withHook("timing"); bozo.compileWith("command", (c) => c.run("false"));`;
  await using project = await Project.create({ "bozorc.ts": bozorc(body, top) });
  const run = await project.tryBozo("test");

  const error = '"false" failed with exit code 1';
  assertEquals(run.code, 1);
  assertEquals(calls(run).slice(-3), ["preCompile", `failedCompile with ${error}`, `failedBuild with ${error}`]);
  assertStringIncludes(run.stderr, "failedCompile failed too: second trouble");
  assertEquals(run.summary.error.message, error);
  assertMatch(run.stdout, /Timing\n[^]*prepare +\d.*s\n +compile +\d/);
});

Deno.test("a hook that throws fails its step, with the line", async () => {
  const top = `${SPY}\nclass Guard extends Runner { preCompile() { null.oops; } }`;
  const body = `bozo.withHook(Guard); bozo.withHook("spy"); bozo.compileWith("command", (c) => c.run("true"));`;
  await using project = await Project.create({ "bozorc.ts": bozorc(body, top) });
  const run = await project.tryBozo("compile");
  assertEquals([run.code, run.statusOf("command")], [1, "skipped"]);
  assertStringIncludes(run.stderr, 'in "guard" (compile) at bozorc.ts:14');
  assertEquals(calls(run).slice(-2).map((call) => call.split(" ")[0]), ["failedCompile", "failedBuild"]);
});

Deno.test("a hook with no hook method is a warning", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc("bozo.withHook(Typo);", "class Typo extends Runner { precompile() {} }"),
  });
  assertMatch(
    (await project.bozo("compile")).stderr,
    /^warning: The hook "typo" \(bozorc.ts:5\) has no hook method.*"preCompile"/,
  );
});
