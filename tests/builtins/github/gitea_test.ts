import { assert, assertEquals } from "@std/assert";
import { testWith } from "../../support/needs.ts";
import { until } from "../../support/until.ts";
import {
  assertNoKey,
  buildGem,
  gitSays,
  nupkg,
  refused,
  releaseFile,
  releaseProject,
  restore,
  statesOf,
} from "../release/support.ts";
import { gitea } from "./gitea.ts";

/** Publishes with no note of what was sent before, as a retry on another machine does. */
async function publish(project, ...args) {
  if (await project.exists(".bozo")) await project.remove(".bozo");
  const run = await project.bozo("publish", "--verbose", ...args);
  assertNoKey(run, project.env.TOKEN);
  return run;
}

testWith("gitea", "dotnet")(
  "a real NuGet server gets a package once, by either protocol, and dotnet restores it",
  async () => {
    await using project = await releaseProject("");
    await using server = await gitea(project);
    project.env.TOKEN = server.token;
    const feed = `${server.url}/api/packages/acme/nuget`;
    const use = (settings) =>
      project.write({ "bozorc.ts": releaseFile(`bozo.publishWith("nuget", (n) => n${settings});`) });
    const ways = {
      Three: `.server("${feed}/index.json").apiKey(bozo.secret("TOKEN"))`,
      Two: `.server("${feed}").login("acme", bozo.secret("TOKEN"))`,
    };
    for (const [id, settings] of Object.entries(ways)) {
      const pack = async (content) =>
        project.write({ "made/a.nupkg": await nupkg({ id, version: "1.0.0-RC.1+abc", content }) });
      await use(settings);
      for (const state of ["sent", "present"]) {
        await pack(id);
        assertEquals(statesOf(await publish(project), "nuget"), { "dist/a.nupkg": state });
      }
      await pack("other");
      await refused(project, ["publish"], 1, `already has ${id} 1.0.0-RC.1, with other content`);
    }
    await use(`.server("${feed}/index.json").apiKey("mistaken")`);
    await refused(project, ["publish"], 1, "answered 401", "NUGET_API_KEY");

    await project.write({
      "../user/nuget.config": `<configuration><packageSources><clear/>
      <add key="a" value="${feed}/index.json" allowInsecureConnections="true"/></packageSources></configuration>`,
    });
    await restore(project, '<PackageReference Include="Two;Three" Version="1.0.0-RC.1"/>', {
      NuGetPackageSourceCredentials_a: `Username=acme;Password=${server.token}`,
    });
    for (const id of Object.keys(ways)) {
      assertEquals(await project.read(`../got/${id.toLowerCase()}/1.0.0-rc.1/content/data.txt`), id);
    }
  },
);

testWith("gitea", "gem")("a real gem server gets a gem once, and gem installs it", async () => {
  await using project = await releaseProject(
    'bozo.publishWith("rubygems", (g) => g.apiKey(`Bearer ${bozo.secret("TOKEN")}`));',
    {
      "demo.gemspec": `Gem::Specification.new("demo", "1.0.0") do |s|
        s.summary = "A test"; s.authors = ["Test"]; s.files = ["demo.rb"]
      end`,
      "made/.keep": "",
    },
  );
  await using server = await gitea(project);
  const host = `${server.url}/api/packages/acme/rubygems`;
  Object.assign(project.env, { TOKEN: server.token, RUBYGEMS_HOST: host });

  await buildGem(project, "1", "1600000000");
  await refused(project, ["publish", { env: { TOKEN: "mistaken" } }], 1, "answered 401", "GEM_HOST_API_KEY");
  assertEquals(statesOf(await publish(project), "rubygems"), { "dist/demo.gem": "sent" });
  await buildGem(project, "1", "1700000000");
  assertEquals(statesOf(await publish(project), "rubygems"), { "dist/demo.gem": "present" });
  await buildGem(project, "2", "1600000000");
  await refused(project, ["publish"], 1, "already has demo-1.0.0, with other content");

  const source = host.replace("//", `//acme:${server.token}@`);
  await project.run("gem", "install", "demo", "--clear-sources", "--source", source, "-N", "-i", "../got", {
    cwd: project.home,
  });
  assertEquals(await project.read("../got/gems/demo-1.0.0/demo.rb"), "1");
});

testWith("gitea", "git")("a server with GitHub's API gets the release, its file and the commit's status", async () => {
  await using project = await releaseProject(
    `const connect = (g) => g.repository("acme/demo").token(bozo.secret("TOKEN"));
bozo.publishWith("github_release", (g) => bozo.params.draft ? connect(g).draft() : connect(g));
bozo.withHook("git_hub", connect);`,
    { ".gitignore": "made\ndist\n", "made/a b#.txt": "one", "CHANGELOG.md": "# Changes\n\n## 1.0.0\n\n- The first.\n" },
  );
  await using server = await gitea(project);
  Object.assign(project.env, { TOKEN: server.token, GITHUB_API_URL: `${server.url}/api/v1` });
  await server.api("user/repos", { name: "demo", private: true });
  await project.commit();
  const remote = `${server.url.replace("//", `//acme:${server.token}@`)}/acme/demo.git`;
  await project.run("git", "push", "-q", remote, "main");
  await until("Gitea has taken in the push", async () => !(await server.api("repos/acme/demo")).empty);
  const releases = async () =>
    (await server.api("repos/acme/demo/releases")).map(({ tag_name, draft, body, assets }) => [
      tag_name,
      draft,
      body.trim(),
      assets.map(({ name, size }) => `${name} ${size}`),
    ]);

  await publish(project, "-p", "draft=1");
  assertEquals(await releases(), [["rel-1.0.0", true, "- The first.", ["a.b.txt 3"]]]);
  assertEquals(Object.values(statesOf(await publish(project), "github_release")), ["present", "sent"]);
  const again = await publish(project, "--build-server");
  assertEquals(Object.values(statesOf(again, "github_release")), ["present", "present"]);
  assertEquals(await releases(), [["rel-1.0.0", false, "- The first.", ["a.b.txt 3"]]]);
  const tagged = await gitSays(project, "ls-remote", remote, "refs/tags/rel-1.0.0*");
  assert(tagged.includes(await gitSays(project, "rev-parse", "HEAD")), tagged);
  assertEquals((await server.api("repos/acme/demo/commits/main/status")).state, "success");

  await project.write({ "made/a b#.txt": "two" });
  await refused(project, ["publish", "--build-server"], 1, 'already has "a.b.txt", with other content');
  assertEquals((await server.api("repos/acme/demo/commits/main/status")).state, "failure");
});
