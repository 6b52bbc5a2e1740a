import { assert, assertEquals } from "@std/assert";
import { sha256 } from "../../../src/files/hash.ts";
import { KillSwitch } from "../../support/kill_switch.ts";
import { testWith } from "../../support/needs.ts";
import { gitHubServer, KEY, nugetServer } from "./stand_ins.ts";
import { addRemote, gitSays, nupkg, releaseProject } from "./support.ts";

/** The kills of a round are spread over the publish step's requests and writes, each at random in its own share. */
const ROUND = 6;
const KILLS = Number(Deno.env.get("PUBLISH_KILLS") ?? ROUND);

const STARTED = "the publish step begins";

testWith("git", "rsync")("a killed release is finished by running it again, here or in another clone", async () => {
  await using feed = nugetServer();
  await using github = gitHubServer();
  await using project = await releaseProject(
    `bozo.version(bozo.params.v);
     bozo.withHook(class Mark extends Runner { prePublish() { this.logInfo("${STARTED}"); } });
     bozo.withHook("git_tag_release");
     bozo.publishWith(bozo.params.copier, (p) => p.destination("../out/{version}"));
     bozo.publishWith("nuget", (n) => n.server("${feed.url}/v3/index.json"));
     bozo.publishWith("github_release", (g) => g.apiUrl("${github.url}").repository("acme/demo"));`,
    { ".gitignore": "made\n" },
  );
  Object.assign(project.env, { GITHUB_TOKEN: KEY, NUGET_API_KEY: KEY });
  await project.remove("VERSION");
  const remote = await addRemote(project);
  await project.run("git", "clone", "-q", remote, "../clone");
  const commit = await gitSays(project, "rev-parse", "HEAD");
  const big = Uint8Array.from({ length: 4_000_000 }, (_, i) => i % 251);
  await project.write({ "made/big.bin": big, "../clone/made/big.bin": big });

  await Deno.mkdir(project.path("../out"));

  let releases = 0, killSwitch;
  for (const server of [feed, github]) server.listeners.add(() => killSwitch?.count());
  async function release(killAt?) {
    const number = releases++;
    const version = `1.0.${number}`;
    const packages = [await nupkg({ version }), await nupkg({ version })];
    await project.write({ "made/demo.nupkg": packages[0], "../clone/made/demo.nupkg": packages[1] });
    const args = [
      "publish",
      "--build-server",
      "-p",
      `v=${version}`,
      "-p",
      `copier=${number % 4 < 2 ? "file_copy" : "rsync"}`,
    ];
    const watcher = Deno.watchFs([project.path("../out"), `${remote}/refs`]);
    const first = project.startBozo(...args);
    await first.printed(STARTED);
    killSwitch = new KillSwitch(first, killAt);
    const { code, output } = await killSwitch.follow(watcher);
    const { events } = killSwitch;
    killSwitch = undefined;
    assert(code === 0 || code === 137, output);
    const retry = await project.bozo(...args, { cwd: number % 2 ? "../clone" : "." });

    const story = `release ${version}, killed at event ${killAt}:\n${output}\n${retry.output}`;
    const hashes = await Promise.all(packages.map(sha256));
    const assertWhole = async (files) => {
      assertEquals(files.map(({ name }) => name).sort(), ["big.bin", "demo.nupkg"], story);
      for (const { name, bytes } of files) {
        assert((name === "big.bin" ? [await sha256(big)] : hashes).includes(await sha256(bytes)), story);
      }
    };
    const names = await project.list(`../out/${version}`);
    await assertWhole(names.map((name) => ({ name, bytes: Deno.readFileSync(project.path("../out", version, name)) })));
    assert(hashes.includes(await sha256(feed.packages.get(`demo/${version}`))), story);
    assertEquals(github.releases.map(({ tag_name, draft }) => [tag_name, draft]), [[`rel-${version}`, false]], story);
    await assertWhole(github.releases.pop().assets);
    const tags = await gitSays(project, "-C", remote, "tag", "--format=%(refname:short) %(*objectname)");
    assertEquals(
      [tags.split("\n").length, tags.split("\n").includes(`rel-${version} ${commit}`)],
      [number + 1, true],
      story,
    );
    await project.remove(`../out/${version}`);
    const sent = retry.summary.runners.flatMap(({ deliveries = [] }) => deliveries).filter(({ state }) =>
      state === "sent"
    );
    return { events, outcome: code === 0 ? "ended first" : `left ${sent.length} to send` };
  }

  const outcomes = {};
  const { events } = await release();
  for (let kill = 0; kill < KILLS; kill++) {
    const { outcome } = await release(Math.floor(events * (kill % ROUND + Math.random()) / ROUND));
    outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
  }
  if (Deno.env.has("PUBLISH_KILLS")) console.log(outcomes);
});
