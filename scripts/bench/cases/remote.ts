import { removeTree } from "../../../src/platform/file_system.ts";
import { generateProject } from "../generated_project.ts";
import { type Bench, says, type Subject } from "../harness.ts";
import { startTurboServer } from "../turbo_server.ts";

/** A fresh clone with an empty local cache, served by one `turborepo-remote-cache` (on PATH) for both tools. */
export default async function (bench: Bench): Promise<void> {
  const origin = await generateProject(bench, "remote", { inputs: 10_000, outputBytes: 100_000 });
  const [token, storage] = [crypto.randomUUID(), bench.folder("remote-storage")];

  await using server = await startTurboServer("turborepo-remote-cache", storage, { TURBO_TOKEN: token });
  const cwd = bench.folder("remote-clone");
  await bench.run(["git", "clone", "-q", origin, cwd], origin);

  // Both tools keep all their state inside the clone, so this makes it a fresh one again.
  const before = (): Promise<string> => bench.run(["git", "clean", "-qfdx"], cwd);
  const bozo: Subject = {
    name: "bozo",
    args: [bench.bozo, "test", "--build-server"],
    env: {
      BOZO_CACHE_DIR: ".bozo/cache",
      BOZO_REMOTE_CACHE: `turbo+${server.origin}`,
      BOZO_REMOTE_CACHE_TOKEN: token,
      BOZO_REMOTE_CACHE_TIMEOUT: "60",
    },
    check: says("2 cached"),
  };
  const turbo: Subject = {
    name: "Turborepo",
    args: [await bench.turbo(), "run", "test"],
    env: { TURBO_API: server.origin, TURBO_TEAM: "turbo", TURBO_TOKEN: token },
    check: says("FULL TURBO"),
    limit: 1.4,
  };
  for (const { args, env } of [bozo, turbo]) await bench.run(args!, origin, env);
  const subjects = [bozo, turbo].map((subject) => ({ ...subject, cwd, before }));
  await bench.compare("A fresh clone served by the remote cache, 10,000 inputs, 100 MB of outputs", subjects, {
    runs: 7,
    warmups: 1,
  });
  await bench.memory("A fresh clone served by the remote cache", subjects);
  [origin, cwd, storage].forEach(removeTree);
}
