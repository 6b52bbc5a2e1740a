import { assertEquals, assertStringIncludes } from "@std/assert";
import { testWith } from "../../support/needs.ts";
import { npmProject } from "./support.ts";

testWith("npm")("a test script sees CI and its framework's variables, also after a pass without them", async () => {
  await using project = await npmProject('bozo.testWith("npm");', { scripts: { test: "node check.js" } }, {
    "check.js": "process.exit(process.env.CI || process.env.MOCHA_OPTIONS ? 1 : 0);",
  });
  await project.bozo("test");
  for (const env of [{ CI: "true" }, { MOCHA_OPTIONS: "--forbid-only" }]) {
    assertEquals((await project.tryBozo("test", { env })).code, 1);
  }
  const env = { npm_config_fund: "false", PLAYWRIGHT_BROWSERS_PATH: "/browsers" };
  assertEquals((await project.bozo("test", { env })).statusOf("npm"), "cached");
});

testWith("npm")("a setting that makes an install fail does so after an install without it", async () => {
  await using project = await npmProject('bozo.resolveDependenciesWith("npm");', { engines: { node: "1" } });
  await project.bozo("dependencies");
  const run = await project.tryBozo("dependencies", { env: { NPM_CONFIG_ENGINE_STRICT: "true" } });
  assertEquals(run.code, 1);
  assertStringIncludes(run.output, "EBADENGINE");
});
