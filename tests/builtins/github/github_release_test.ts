import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { rateLimitWait } from "../../../src/builtins/github/github_api.ts";
import { testWith } from "../../support/needs.ts";
import { gitHubServer, KEY } from "../release/stand_ins.ts";
import { assertNoKey, gitSays, nupkg, refused, releaseProject, statesOf } from "../release/support.ts";

async function gitHubProject(github, settings = "", files = {}) {
  const project = await releaseProject(
    `bozo.publishWith("github_release", (g) => g.apiUrl("${github.url}")${settings});`,
    {
      "CHANGELOG.md": "# Changelog\n\n## Unreleased\n\n- Later.\n\n## 1.0.0\n\n- The first.\n\n## 0.9.0\n\n- Older.\n",
      "made/a.zip": "zip",
      "made/b (64 bit).txt": "text",
      ...files,
    },
  );
  await project.commit();
  await project.run("git", "remote", "add", "origin", "git@github.invalid:acme/demo.git");
  project.env.GITHUB_TOKEN = KEY;
  return project;
}

const assetsOf = ({ assets }) => assets.map(({ name, bytes }) => [name, new TextDecoder().decode(bytes)]);
const ASSETS = [["a.zip", "zip"], ["b.64.bit.txt", "text"]];

testWith("git")("a release is drafted, filled and then published, and a repeat sends nothing", async () => {
  await using github = gitHubServer();
  await using project = await gitHubProject(github, "", { "made/site/index.html": "" });
  assertNoKey(await project.bozo("publish", "--verbose"));

  const [release] = github.releases;
  assertEquals([release.tag_name, release.name, release.draft, release.prerelease], [
    "rel-1.0.0",
    "demo 1.0.0",
    false,
    false,
  ]);
  assertEquals(release.body, "- The first.");
  assertEquals(assetsOf(release), ASSETS);
  assertEquals(release.assets[1].label, "b (64 bit).txt");
  assertEquals(github.tags, { "rel-1.0.0": await gitSays(project, "rev-parse", "HEAD") });

  github.digests = false;
  assertEquals(Object.values(statesOf(await project.bozo("publish"), "github_release")), Array(3).fill("present"));
  github.faults.push({ on: /^GET .*assets/, status: 404 });
  assertStringIncludes((await project.bozo("publish")).output, 'hand out "a.zip", so only its size was compared');
  await project.write({ "made/a.zip": "ZIP" });
  await refused(project, ["publish"], 1, 'already has "a.zip", with other content');
  await project.write({ "made/a.zip": "zip", "made/c.zip": "more" });
  await refused(project, ["publish"], 1, 'lacks "c.zip", and is immutable');
  assertEquals(github.writes().map((line) => line.split(" ")[0]), ["POST", "POST", "POST", "PATCH"]);
});

testWith("git")("a retry finds its draft on a later page, and replaces a broken upload", async () => {
  await using github = gitHubServer();
  await using project = await gitHubProject(github, '.tag("v/{version}")', { "made/a.nupkg": await nupkg() });
  github.faults.push({ on: /^POST .*assets/, status: 201, late: true, body: { id: 9, name: "a.nupkg" } });
  github.faults.push({
    on: /^POST .*assets/,
    status: 403,
    headers: { "x-accepted-github-permissions": "contents=write" },
  });
  const failed = await refused(project, ["publish"], 1, "permission contents=write");
  assertEquals(Object.values(statesOf(failed, "github_release")), ["sent", "pending", "pending", "pending"]);
  const [draft] = github.releases;
  assertEquals([draft.draft, github.tags], [true, {}]);

  draft.assets.push({ id: 1, name: "a.zip", state: "starter", bytes: new Uint8Array() });
  for (let id = 2; id < 150; id++) github.releases.unshift({ id, tag_name: `other-${id}`, draft: false, assets: [] });
  github.page = 40;
  await project.write({ "made/a.nupkg": await nupkg() });
  assertEquals(statesOf(await project.bozo("publish"), "github_release")["dist/a.nupkg"], "present");
  assertEquals(github.releases.filter(({ tag_name }) => tag_name === "v/1.0.0"), [draft]);
  assertEquals([draft.draft, assetsOf(draft).slice(1)], [false, ASSETS]);
});

testWith("git")("lost replies, a 422 and rate limits end in one whole release", async () => {
  await using github = gitHubServer();
  await using project = await gitHubProject(github);
  const duplicate = { message: "Validation Failed", errors: [{ code: "already_exists", field: "name" }] };
  github.faults.push(
    { on: /^GET/, status: 403, headers: { "retry-after": "1" }, body: { message: "secondary rate limit" } },
    { on: /^POST .*releases$/, status: 502, late: true },
    { on: /^POST .*assets$/, status: 422, late: true, body: duplicate },
    { on: /^POST .*assets$/, status: 403, headers: { "x-ratelimit-remaining": "0", "x-ratelimit-reset": "1" } },
    { on: /^PATCH/, status: 500, late: true },
  );
  assertStringIncludes((await project.bozo("publish", "--pre-release")).output, "rate limit; trying again in 1.0 s");
  assertEquals(github.faults, []);
  assertEquals(github.releases.map((release) => [release.draft, release.prerelease, assetsOf(release)]), [[
    false,
    true,
    ASSETS,
  ]]);
  assert(/^rel-1\.0\.0-pre\w{7}$/.test(github.releases[0].tag_name));
});

testWith("git")("limits, rights, the commit and the tag are checked before anything is sent", async () => {
  await using github = gitHubServer();
  await using project = await gitHubProject(github, '.notes("x".repeat(bozo.params.long ? 125001 : 125000)).draft()');
  await refused(project, ["publish", "-p", "long=1"], 2, "125001 characters, past GitHub's limit of 125000");
  await refused(project, ["publish", { env: { GITHUB_TOKEN: "mistaken" } }], 1, "401: Bad credentials");
  await refused(project, ["publish", { env: { GITHUB_REPOSITORY: "acme/other" } }], 1, 'Check the name "acme/other"');
  const states = [
    [{ push: false }, "but not write to it"],
    [{ push: true, commits: [] }, "does not have the commit"],
    [{ commits: undefined, tags: { "rel-1.0.0": "abc" } }, 'The tag "rel-1.0.0" of acme/demo is on abc'],
  ];
  for (const [state, words] of states) {
    Object.assign(github, state);
    await refused(project, ["publish"], 1, words);
  }
  assertEquals(github.writes(), []);

  github.tags = {};
  await project.bozo("publish");
  assertEquals([github.releases[0].draft, assetsOf(github.releases[0])], [true, ASSETS]);
});

Deno.test("sources without git are released, and a file that was renamed is found again", async () => {
  await using github = gitHubServer();
  await using project = await releaseProject(
    `bozo.publishWith("github_release", (g) => g.apiUrl("${github.url}").repository("acme/demo").token("${KEY}"));`,
    { "made/demo-1.0.0+abc.zip": "zip", "CHANGELOG.md": "## v1.0\n\n- The first.\n" },
  );
  project.env.GIT_CEILING_DIRECTORIES = project.sandbox;
  assertStringIncludes((await project.bozo("publish")).output, "a new tag goes on the repository's default branch");
  assertEquals(assetsOf(github.releases[0]), [["demo-1.0.0.abc.zip", "zip"]]);
  assertEquals(Object.values(statesOf(await project.bozo("publish"), "github_release")), ["present", "present"]);

  await project.write({ "VERSION": "1.0.1" });
  const run = await project.bozo("publish", { env: { BUILD_VCS_NUMBER: "a".repeat(40) } });
  assertStringIncludes(run.output, "The changelog says nothing of 1.0.1");
  assertEquals(github.releases.map(({ body }) => body), ["", "- The first."]);
  assertEquals(github.tags["rel-1.0.1"], "a".repeat(40));
});

Deno.test("a rate limit is told from a missing permission", () => {
  const date = new Date(1000_000).toUTCString();
  const waits = [
    [403, { "retry-after": "7" }, "", 7000],
    [403, { date, "x-ratelimit-remaining": "0", "x-ratelimit-reset": "1030" }, "", 30_000],
    [403, {}, "You have exceeded a secondary rate limit", 60_000],
    [429, {}, "", 60_000],
    [403, { "x-ratelimit-remaining": "4999", "x-ratelimit-reset": "1030" }, "Resource not accessible", undefined],
  ];
  for (const [status, headers, message, wait] of waits) {
    assertEquals(rateLimitWait({ status, headers: new Headers(headers) }, message), wait);
  }
});

Deno.test("an answer that GitHub would not give stops the release, and never counts as done", async () => {
  const answers = [
    [/^GET .*releases\/tags/, ""],
    [/^GET .*releases\/tags/, { id: 1, assets: [{ id: 2 }] }],
    [/^GET .*releases$/, [null]],
    [/^POST .*releases$/, { id: 1, draft: true }],
    [/^POST .*releases$/, { id: 1, draft: true, upload_url: "http://" }],
    [/^POST .*assets$/, {}],
  ];
  for (const [on, body] of answers) {
    await using github = gitHubServer();
    await using project = await releaseProject(
      `bozo.publishWith("github_release", (g) => g.apiUrl("${github.url}").repository("acme/demo").token("${KEY}"));`,
      { "made/a.zip": "zip" },
    );
    github.faults.push({ on, status: 200, body });
    await refused(project, ["publish"], 1, "does not answer as GitHub's API does");
  }
});
