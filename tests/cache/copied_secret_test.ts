import { assertEquals } from "@std/assert";
import { bundlesIn, PATIENT } from "./remote/support.ts";
import { projectWith } from "./support.ts";

const SECRET = "s3cr3t-VALUE-98765";

/** The big file keeps one runner's search for secrets going while the other runner ends. */
const WRITE = "head -c 10000000 /dev/zero > temp/big; echo $API_TOKEN > temp/config";

const WRITERS = {
  "an earlier runner": `bozo.prepare("command", (c) =>
    c.shell("${WRITE}").envInputs("API_TOKEN").inputs("src").outputs("temp/big", "temp/config"));`,
  "a hook": `bozo.withHook(class Configure extends Runner {
    async prePrepare() { await this.executeCommand("sh", ["sh", "-c", "mkdir temp; ${WRITE}"]); }
  });`,
};

for (const [writer, code] of Object.entries(WRITERS)) {
  Deno.test(`a secret that is copied from the output of ${writer} reaches neither cache`, async () => {
    await using project = await projectWith(`${code}
      bozo.parallel(() => {
        bozo.compileWith("command", (c) => c.label("harmless").shell("ls src > build/list").inputs("src").outputs("build/list"));
        bozo.compileWith("command", (c) =>
          c.shell("until [ -s build/list ]; do :; done; cp temp/config build").inputs("temp/config").outputs("build/config"));
      });`);
    const remote = project.path("../remote");
    const env = { BOZO_REMOTE_CACHE: remote, BOZO_REMOTE_CACHE_WRITE: "1", BOZO_REMOTE_CACHE_TIMEOUT: PATIENT };
    const { keys } = await project.build({ jobs: 2, env: { ...env, API_TOKEN: SECRET } });
    assertEquals(await project.read("build/config"), `${SECRET}\n`);
    assertEquals((await project.tryRun("grep", "-rl", SECRET, project.cache)).stdout, "");
    assertEquals(bundlesIn(remote), [`${remote}/${keys.harmless}`]);
  });
}
