import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { BuildError, ExecutionError } from "../../mod.ts";
import { findFiles } from "../../src/files/find_files.ts";
import { BOZO } from "../support/project.ts";
import { projectWith } from "./support.ts";

const shell = (line, more = "") =>
  `bozo.compileWith("command", (c) => c.shell(${JSON.stringify(line)}).inputs("src").outputs("build/out")${more});`;

const reasonsOf = (project) => async (env, options = {}) => (await project.build({ env, ...options })).reasons.command;

Deno.test("a test that fails only with CI set fails there, after a pass without it", async () => {
  await using project = await projectWith('bozo.testWith("command", (c) => c.shell(`test -z "$CI"`).inputs("src"));');
  await project.build();
  await assertRejects(() => project.build({ env: { CI: "true" } }), ExecutionError);
  assertEquals((await project.build()).statuses.command, "cached");
});

Deno.test("a result made with CI serves a build without it, and one with CI only if the value is the same", async () => {
  await using project = await projectWith(shell('echo "${CI-unset}" > build/out'));
  const reason = reasonsOf(project);
  await reason({});
  for (const CI of ["false", "", "0", "1", "true"]) {
    assertEquals(await reason({ CI }), `its stored result was not made with CI=${CI}`);
    assertEquals(await project.read("build/out"), `${CI}\n`);
    assertEquals([await reason({}), await reason({ CI })], ["nothing changed", "nothing changed"]);
  }
});

Deno.test("a server that does not set CI is known by its own variable, of any value", async () => {
  await using project = await projectWith(shell('echo "$TEAMCITY_VERSION,${CI-unset}" > build/out'));
  const reason = reasonsOf(project);
  await reason({});
  const refusal = "its stored result was not made with a CI server's variables";
  assertEquals(await reason({ TEAMCITY_VERSION: "2025.1" }), refusal);
  assertEquals(await project.read("build/out"), "2025.1,unset\n");
  assertEquals([await reason({ TEAMCITY_VERSION: "2025.2" }), await reason({})], [
    "nothing changed",
    "nothing changed",
  ]);
  assertEquals(await reason({ TF_BUILD: "True", CI: "1" }), "its stored result was not made with CI=1");
});

Deno.test("a runner that names CI in envInputs has a result for each side", async () => {
  await using project = await projectWith(shell('echo "$CI" > build/out', '.envInputs("CI")'));
  const reason = reasonsOf(project);
  await reason({ CI: "true" });
  assertEquals(await reason({}), 'variable "CI" changed');
  assertEquals([await reason({ CI: "true" }), await project.read("build/out")], ["nothing changed", "true\n"]);
  assertEquals([await reason({}), await project.read("build/out")], ["nothing changed", "\n"]);
});

Deno.test("a resolver runs again under CI, and the keys after it stay the same", async () => {
  await using project = await projectWith(
    'bozo.resolveDependenciesWith("command", (c) => c.label("install").run("mkdir", "-p", "store").inputs("src").keeps("store"));' +
      shell("touch build/out"),
  );
  const laptop = await project.build();
  const server = await project.build({ env: { CI: "true" } });
  assertEquals(server.reasons.install, "its stored result was not made with CI=true");
  assertEquals(server.keys, laptop.keys);
  for (const env of [{}, { CI: "true" }]) {
    assertEquals((await project.build({ env })).statuses, { install: "cached", command: "cached" });
  }
});

Deno.test("a shard's result without CI does not serve a whole build with it", async () => {
  const tests = ["a", "b"].map((name) =>
    `bozo.testWith("command", (c) => c.label("${name}").run("touch", "build/${name}").inputs("src").outputs("build/${name}"));`
  );
  await using project = await projectWith(tests.join(""));
  const shards = async (env) => {
    for (const shard of ["1/2", "2/2"]) await project.bozo("test", "--shard", shard, { env });
  };
  await shards({});
  assertEquals((await project.build({ env: { CI: "1" } })).statuses, { a: "ran", b: "ran" });
  await shards({ CI: "true" });
  assertEquals((await project.build({ env: { CI: "true" } })).statuses, { a: "cached", b: "cached" });
});

Deno.test("why and --verify follow the rule for CI", async () => {
  await using project = await projectWith(shell('echo "$CI" > build/out'));
  await project.build();
  const why = await project.bozo("why", "compile", { env: { CI: "true" } });
  assertStringIncludes(why.output, "command would run: its stored result was not made with CI=true");
  await project.remove("../cache");
  await project.build({ env: { CI: "true" }, verify: true });
  const error = await assertRejects(() => project.build({ verify: true }), BuildError, "differ from the stored ones");
  assertStringIncludes(error.remedy, "was made with CI=true");
});

Deno.test("the system's variables and the switches for telemetry are seen, and not keyed", async () => {
  const names = ["OS", "NUMBER_OF_PROCESSORS", "LC_NUMERIC", "DO_NOT_TRACK", "NEXT_TELEMETRY_DISABLED"];
  await using project = await projectWith(shell(`echo ${names.map((name) => `$${name}`).join("")} > build/out`));
  const reason = reasonsOf(project);
  await reason(Object.fromEntries(names.map((name, at) => [name, String(at)])));
  assertEquals([await reason({}), await project.read("build/out")], ["nothing changed", "01234\n"]);
});

Deno.test("a nested bozo uses the same cache", async () => {
  const nested = JSON.stringify([...BOZO, "-C", "src", "cache", "info"]);
  await using project = await projectWith(
    `bozo.compileWith("command", (c) => c.run(...${nested}).inputs("src").outputs().passEnv("DENO_*"));`,
    { "src/bozorc.ts": "export default () => {};" },
  );
  assertStringIncludes((await project.bozo("compile")).output, project.cache);
});

Deno.test("bozo's own secrets reach neither the log nor a cache through a runner that sees them", async () => {
  const [token, key] = ["the-cache-token", "the-signing-key"];
  await using project = await projectWith(
    'bozo.compileWith("command", (c) => c.label("prints").shell("env").inputs("src").outputs());' +
      shell("env > build/out"),
  );
  const env = { BOZO_REMOTE_CACHE: "../shared", BOZO_REMOTE_CACHE_TOKEN: token, BOZO_REMOTE_CACHE_KEY: key };
  const { output } = await project.bozo("compile", { env });
  assertStringIncludes(output, "BOZO_REMOTE_CACHE_KEY=***");
  assertStringIncludes(output, 'The result was not stored: its output "build/out" holds a secret');
  const stored = findFiles(project.cache, ["v1"]).map((path) => Deno.readTextFileSync(`${project.cache}/${path}`));
  assertStringIncludes(stored.join(), "BOZO_REMOTE_CACHE_TOKEN=***");
  for (const text of [output, ...stored]) assert(!text.includes(token) && !text.includes(key));
});

Deno.test("variables can be named by a regular expression", async () => {
  await using project = await projectWith(
    shell('echo "$Mode,$MODE,$passed" > build/out', ".envInputs(/^mode$/gi).passEnv(/^PASS/i)"),
  );
  const reason = reasonsOf(project);
  await reason({ Mode: "a", MODE: "b", passed: "c" });
  assertEquals(await project.read("build/out"), "a,b,c\n");
  assertEquals(await reason({ Mode: "a", MODE: "b" }), "nothing changed");
  assertEquals(await reason({ Mode: "a" }), 'variable "MODE" changed');
});

Deno.test("a failure mentions hidden variables only if it shows a use for one", async () => {
  const remedyOf = async (line, more = "") => {
    await using project = await projectWith(shell(line, more), {
      "src/check": '#!/bin/sh\n# Not OTHER.\ntest -n "${API_URL}"\n',
    });
    const env = { API_URL: "here", OTHER: "1", PWD: project.root };
    return (await assertRejects(() => project.build({ env }), ExecutionError)).remedy ?? "";
  };
  assertStringIncludes(await remedyOf("src/check"), "not API_URL. ");
  assertStringIncludes(await remedyOf("echo api_url is not set | tr a-z A-Z; false"), "not API_URL. ");
  assertEquals(await remedyOf("echo 1 test failed in $PWD; false"), "");
  assertEquals(await remedyOf("echo $NEVER_SET $API_URL; false", '.passEnv("API_URL")'), "");
  assertEquals(await remedyOf("echo $API_URL; false", '.setEnv("API_URL", "there")'), "");
});
