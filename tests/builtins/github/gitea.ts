import { assert } from "@std/assert";
import { join } from "@std/path";
import { until } from "../../support/until.ts";
import { freePort } from "../release/support.ts";

const NOBODY = 65534;

/** A real Gitea on loopback, with the private user `acme`: reading takes the token too. */
export async function gitea(project) {
  const folder = await Deno.makeTempDir({ prefix: "bozo-gitea-" });
  const port = freePort();
  const url = `http://127.0.0.1:${port}`;
  const config = join(folder, "app.ini");
  await Deno.writeTextFile(
    config,
    `WORK_PATH = ${folder}
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = ${port}
ROOT_URL = ${url}/
DISABLE_SSH = true
OFFLINE_MODE = true
[database]
DB_TYPE = sqlite3
[security]
INSTALL_LOCK = true
[service]
DEFAULT_USER_VISIBILITY = private
[cron.update_checker]
ENABLED = false
[log]
LEVEL = Warn
`,
  );
  // Gitea does not run as root.
  const asUser = Deno.uid() === 0 ? ["setpriv", `--reuid=${NOBODY}`, `--regid=${NOBODY}`, "--clear-groups"] : [];
  if (asUser.length > 0) await project.run("chown", "-R", `${NOBODY}`, folder);
  const command = (
    ...args
  ) => ["env", "-C", folder, ...asUser, "gitea", "-c", config, ...args, { env: { HOME: folder } }];

  await project.run(...command("migrate"));
  const account = ["--username", "acme", "--email", "acme@example.com", "--random-password"];
  const made = await project.run(
    ...command("admin", "user", "create", ...account, "--must-change-password=false", "--access-token"),
  );
  const token = /\b[\da-f]{40}\b/.exec(made.stdout)[0];

  const server = project.start(...command("web"));
  const stop = async () => {
    server.kill("SIGKILL");
    await server.done;
    await Deno.remove(folder, { recursive: true });
  };
  const isUp = () => fetch(`${url}/api/healthz`).then(async (reply) => (await reply.bytes(), reply.ok), () => false);
  await until("Gitea answers", isUp).catch(async (error) => {
    await stop();
    throw new Error(`${error.message}:\n${server.stdout}${server.stderr}`);
  });

  /** The JSON that a path of the API answers with. With a body, it is posted. */
  async function api(path, body?) {
    const reply = await fetch(`${url}/api/v1/${path}`, {
      headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
      ...body && { method: "POST", body: JSON.stringify(body) },
    });
    const text = await reply.text();
    assert(reply.ok, text);
    return JSON.parse(text);
  }
  return { url, token, api, [Symbol.asyncDispose]: stop };
}
