import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { bozorc, Project } from "../support/project.ts";

const SAY = `class Say extends Runner {
  #text;
  text(text) { this.#text = text; return this; }
  execute() { this.logInfo("said " + this.#text); }
}
for (const name of ["DependencyResolvers", "Preparers", "Compilers", "TestRunners", "Packagers", "Publishers"]) {
  api[name].register(Say);
}`;

const said = (run) => [...run.stdout.matchAll(/said (.*)/g)].map(([, text]) => text);

Deno.test("a step runs all before it, and runners in the order written", async () => {
  const methods = ["publishWith", "packageWith", "testWith", "compileWith", "prepare", "resolveDependenciesWith"];
  const body = methods.map((method) => `bozo.${method}("say", (s) => s.text("${method}"));`).join("\n") +
    `bozo.dependencyResolver(Say, (s) => s.text("dependencyResolver")); bozo.compileWith("Say", (s) => s.text("again"));`;
  await using project = await Project.create({ "bozorc.ts": bozorc(body, SAY) });

  const early = ["resolveDependenciesWith", "dependencyResolver", "prepare", "compileWith", "again"];
  assertEquals(said(await project.bozo("clean")), []);
  assertEquals(said(await project.bozo("compile")), early);
  const all = await project.bozo("publish");
  assertEquals(said(all), [...early, "testWith", "packageWith", "publishWith"]);
  assertEquals(
    all.summary.runners.map(({ step }) => step).join(),
    "dependencies,dependencies,prepare,compile,compile,test,package,publish",
  );
  assertEquals(new Set(all.summary.runners.map(({ label }) => label)).size, 8);
  assertMatch(all.stdout, /✓ compile \d+(\.\d)? m?s\n/);
  assertMatch(all.stdout, /Build passed in .*: 8 ran\n$/);
});

Deno.test("the first error ends the build, and the summary says so", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc(`
      bozo.compileWith("command", (c) => c.label("first").run("true"));
      bozo.compileWith("command", (c) => c.label("broken").shell("seq 30; echo why >&2; exit 7").run("touch", "after"));
      bozo.testWith("command", (c) => c.label("later").run("true"));`),
  });
  const run = await project.tryBozo("test");

  assertEquals([run.code, run.summary.schema, run.summary.status], [1, 1, "failed"]);
  assertEquals(run.statuses, { first: "ran", broken: "failed", later: "skipped" });
  assert(!await project.exists("after"));
  for (const text of ['in "broken" (compile) at bozorc.ts:7', "exit code: 7", "seq 30;", "| 30\n", "| why"]) {
    assertStringIncludes(run.stderr, text);
  }
  assert(!run.stderr.includes("| 5\n"), "only the tail is repeated");
});

Deno.test("a runner sees the flags, parameters, version and root, from any folder below the project", async () => {
  const SHOW = `class Show extends Runner {
    execute() {
      const { environment, buildServer, preRelease, params, version, root } = this;
      const { major, minor, patch } = version;
      this.logInfo(JSON.stringify({ environment, buildServer, preRelease, params, version: \`\${version}\`, major, minor, patch, root,
        cwd: Deno.cwd(), flags: [this.globalParams.buildServer, params.preRelease], same: this.buildConfiguration === given }));
      this.logDebug("a detail"); this.logWarn("a warning"); this.logFatal("a disaster");
    }
  } let given;`;
  await using project = await Project.create(
    {
      "bozorc.js": bozorc("given = bozo; bozo.compileWith(Show);", SHOW),
      "VERSION": "\ufeff 1.20.3-beta \r\n\r\n",
      "a/b/c": "",
    },
    { name: "a project #1 100% [x] 한글" },
  );
  const shown = (run) => JSON.parse(/\{.*\}/.exec(run.stdout)[0]);
  const fixed = {
    version: "1.20.3-beta",
    major: 1,
    minor: 20,
    patch: 3,
    root: project.root,
    cwd: project.root,
    same: true,
  };

  const plain = await project.bozo("compile", { cwd: "a/b" });
  assertEquals(shown(plain), {
    ...fixed,
    environment: "development",
    buildServer: false,
    preRelease: false,
    params: {},
    flags: [false, false],
  });
  assert(!plain.stdout.includes("a detail"));
  assertEquals(plain.stderr, "warning: show: a warning\nfatal: show: a disaster\n");

  await Deno.symlink(project.root, `${project.sandbox}/link`);
  const flags = [
    "-e",
    "live",
    "--build-server",
    "-C",
    "link",
    "compile",
    "--pre-release",
    "-p",
    "multi-word=a=b",
    "--param=n=007",
    "-v",
  ];
  const flagged = await project.bozo(...flags, { cwd: project.sandbox });
  assertEquals(shown(flagged), {
    ...fixed,
    environment: "live",
    buildServer: true,
    preRelease: true,
    params: { multiWord: "a=b", n: "007" },
    flags: [true, true],
  });
  assertStringIncludes(flagged.stdout, "a detail");
});

Deno.test("the version comes from VERSION, else the build file, else deno.json or package.json", async () => {
  const body =
    `if (bozo.params.set) bozo.version("2.0"); bozo.compileWith("command", (c) => c.run("echo", "is " + bozo.version()));`;
  await using project = await Project.create({ "bozorc.ts": bozorc(body) });
  const none = await project.tryBozo("compile");
  assertEquals(none.code, 2);
  assertStringIncludes(none.stderr, "This project has no version");

  await project.write({ "package.json": '{ "version": "4.0.0" }' });
  assertStringIncludes((await project.bozo("compile")).stdout, "\nis 4.0.0\n");
  await project.write({ "deno.json": '// A comment\n{ "version": "3.0.0", }' });
  assertStringIncludes((await project.bozo("compile")).stdout, "\nis 3.0.0\n");
  assertStringIncludes((await project.bozo("compile", "-p", "set=1")).stdout, "\nis 2.0\n");
  await project.write({
    "VERSION": new Uint8Array([0xff, 0xfe, ...[..."spring 26\r\n"].flatMap((c) => [c.charCodeAt(0), 0])]),
  });
  assertStringIncludes((await project.bozo("compile", "-p", "set=1")).stdout, "\nis spring 26\n");
});

Deno.test("env is shared, a user's class replaces a built-in, and the command runner's settings apply", async () => {
  const top = `Compilers.register(class Msbuild extends Runner { execute() { this.env.SHARED = "from a runner"; } });`;
  await using project = await Project.create({
    "other.ts": bozorc(
      `await new Promise((resolve) => setTimeout(resolve));
      bozo.compileWith("msbuild");
      bozo.compileWith(["com", "mand"].join(""), (c) => c.cwd("sub").setEnv("OWN", "own").shell('echo "$SHARED, $OWN" > out').run("./show", "$x *"));
      bozo.testWith("command", (c) => c.shell('echo "then $SHARED,$OWN."'));`,
      top,
    ),
    "sub/show": '#!/bin/sh\necho "got $1: $(cat out)"',
  });
  const run = await project.bozo("test", "--config", "other.ts");
  assertStringIncludes(run.stdout, "\ngot $x *: from a runner, own\n");
  assertStringIncludes(run.stdout, "\nthen from a runner,.\n");
});

Deno.test("retries try again with the outputs cleared", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc(`bozo.compileWith("command", (c) =>
      c.shell("echo x >> tries; echo x >> build/out; test $(wc -l < tries) = 3").outputs("build/out").retries(+bozo.params.n));`),
  });
  assertEquals((await project.tryBozo("compile", "-p", "n=1")).code, 1);
  await project.remove("tries");
  assertStringIncludes((await project.bozo("compile", "-p", "n=2")).stderr, "attempt 3 of 3");
  assertEquals(await project.read("build/out"), "x\n");
});

Deno.test("list shows the steps with their runners and hooks, and bozo alone shows help", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc(
      `bozo.compileWith("command", (c) => c.label("cc").run("cc")); bozo.testWith("command"); bozo.withHook("timing");`,
    ),
    "build/kept": "",
  });
  assertEquals(
    (await project.bozo("list")).stdout,
    "clean\ndependencies\nprepare\ncompile\n  cc (command)\ntest\n  command\npackage\npublish\n" +
      "around the whole build\n  hook timing (post, failed)\n",
  );
  assert(await project.exists("build/kept"));
  assertMatch((await project.bozo()).stdout, /^Usage: bozo <step>[^]*publish[^]*--build-server/);
  const version = (await Deno.readTextFile(new URL("../../VERSION", import.meta.url))).trim();
  assertEquals((await project.bozo("--version")).stdout, `bozo ${version}\n`);
});
