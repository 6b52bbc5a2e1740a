import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { testWith } from "../../support/needs.ts";
import { gemServer, KEY } from "../release/stand_ins.ts";
import { assertNoKey, buildGem, refused, releaseProject, statesOf } from "../release/support.ts";

async function gemProject(server, settings) {
  const project = await releaseProject(`bozo.publishWith("rubygems", (g) => g${settings});`, {
    "demo.gemspec": `Gem::Specification.new("demo", "1.0.0") do |s|
      s.summary = "A test"; s.authors = ["Test"]; s.files = ["demo.rb"]; s.metadata["allowed_push_host"] = "${server.url}"
    end`,
    "made/.keep": "",
  });
  Object.assign(project.env, { RUBYGEMS_HOST: server.url, GEM_HOST_API_KEY: undefined });
  return project;
}

testWith("gem")("gem push sends a gem once; one built on another day counts as done", async () => {
  await using server = gemServer("demo-1.0.0");
  await using project = await gemProject(server, `.server("${server.url}/").apiKey(bozo.secret("K"))`);
  project.env.K = KEY;
  await buildGem(project, "1", "1600000000");
  server.faults.push({ on: /^POST/, status: 503, body: "<html>Down</html>" });
  const run = await project.bozo("publish", "--verbose");
  assertNoKey(run);
  assert(!run.output.includes("***"), "the key is in no argument");
  assertStringIncludes(run.output, "answered 503");
  assertEquals(server.gem, await Deno.readFile(project.path("made/demo.gem")));

  await buildGem(project, "1", "1700000000");
  assertEquals(statesOf(await project.bozo("publish"), "rubygems"), { "dist/demo.gem": "present" });
  await buildGem(project, "2", "1600000000");
  await refused(project, ["publish"], 1, "already has demo-1.0.0, with other content");
  assertEquals(server.writes().length, 2);
});

testWith("gem")("the key may come from gem's credentials; a missing or wrong one is explained", async () => {
  await using server = gemServer("demo-1.0.0");
  await using project = await gemProject(server, "");
  await buildGem(project, "1", "1600000000");
  await refused(project, ["publish"], 2, `There is no key for ${server.url}`);
  assertEquals(server.requests, []);
  await refused(project, ["publish", { env: { GEM_HOST_API_KEY: "mistaken" } }], 1, "401", "Access Denied");

  await project.write({ "../home/.gem/credentials": `---\n${server.url}: ${KEY}\n` });
  await Deno.chmod(`${project.home}/.gem/credentials`, 0o600);
  assertNoKey(await project.bozo("publish", "--verbose"));
  assert(server.gem);
});

testWith("gem")("a server that only takes uploads gets the gem, if the gem allows its scheme", async () => {
  await using server = gemServer("demo-1.0.0");
  await using project = await gemProject(server, `.server(bozo.params.to).apiKey("${KEY}")`);
  await buildGem(project, "1", "1600000000");
  await refused(project, ["publish", "-p", `to=${server.url.replace("http", "https")}`], 2, "may only be pushed to");

  server.faults.push({ on: /^GET/, status: 405 }, {
    on: /^GET/,
    status: 200,
    headers: { "content-type": "text/html" },
  });
  await project.bozo("publish", "-p", `to=${server.url}`);
  assert(server.gem && server.faults.length === 0);
});
