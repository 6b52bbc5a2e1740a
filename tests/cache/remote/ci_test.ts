import { assertEquals } from "@std/assert";
import { buildInProcess } from "../../support/library.ts";
import { testWith } from "../../support/needs.ts";
import { bozorc } from "../../support/project.ts";
import { agent, CACHES } from "./support.ts";

const FILES = {
  "bozorc.ts": bozorc(
    'bozo.compileWith("command", (c) => c.shell(`echo "made with $CI" > build/out`).inputs("src").outputs("build/out"));',
  ),
  "src/a": "",
};

for (const [name, { needs, start }] of Object.entries(CACHES)) {
  testWith(...needs)(`in ${name}, a server stores its own result beside a laptop's`, async () => {
    await using stack = new AsyncDisposableStack();
    const { url } = await start(stack);
    const build = async (env, options = {}) => {
      await using project = await agent(FILES, url, { BOZO_REMOTE_CACHE_WRITE: "1", ...env });
      const { reasons, warnings } = await buildInProcess(project, options);
      assertEquals(warnings, []);
      return [reasons.command, await project.exists("build/out") && await project.read("build/out")];
    };
    const server = { CI: "true" }, refusal = "its stored result was not made with CI=true";
    await build({});
    assertEquals(await build(server, { dryRun: true }), [`would run: ${refusal}`, false]);
    assertEquals(await build(server), [refusal, "made with true\n"]);
    assertEquals(await build(server, { dryRun: true }), ["the remote cache has it", false]);
    assertEquals(await build(server), ["the remote cache had it", "made with true\n"]);
    assertEquals(await build({}), ["the remote cache had it", "made with \n"]);
  });
}
