import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { testWith } from "../../support/needs.ts";
import { serve } from "../release/server.ts";
import { KEY, nugetServer } from "../release/stand_ins.ts";
import { assertNoKey, nupkg, refused, releaseProject, restore, statesOf } from "../release/support.ts";

const [MADE, ITEM] = ["made/nuget/Demo.1.0.0.nupkg", "dist/nuget/Demo.1.0.0.nupkg"];
const pushTo = (server, more = "") => `bozo.publishWith("nuget", (n) => n.server("${server}")${more});`;

testWith("dotnet")("dotnet restores from a flat and from a nested folder feed", async () => {
  await using project = await releaseProject(
    pushTo("../flat") + pushTo("../nested", '.files("dist/more/*.nupkg").label("nested")'),
    {
      [MADE]: await nupkg({ version: "1.0.0.0+abc" }),
      "made/more/a.nupkg": await nupkg({ id: "More", version: "2.0.0-RC.1" }),
      "../nested/old/1.0.0/old.nuspec": "",
      "../user/nuget.config": `<configuration><packageSources><clear/>
        <add key="a" value="../flat"/><add key="b" value="../nested"/></packageSources>
        <packageSourceMapping><packageSource key="a"><package pattern="Demo"/></packageSource>
        <packageSource key="b"><package pattern="More"/></packageSource></packageSourceMapping></configuration>`,
    },
  );
  await project.bozo("publish");
  assertEquals(await project.list("../flat"), ["Demo.1.0.0.nupkg", "More.2.0.0-RC.1.nupkg"]);

  await project.remove("../nested/more/2.0.0-rc.1/more.2.0.0-rc.1.nupkg.sha512");
  await project.write({ "made/more/a.nupkg": await nupkg({ id: "More", version: "2.0.0-RC.1" }) });
  const retry = await project.bozo("publish");
  assertEquals(statesOf(retry, "nuget")["dist/more/a.nupkg"], "present");
  assertEquals(statesOf(retry, "nested"), { "dist/more/a.nupkg": "sent" });

  await restore(
    project,
    '<PackageReference Include="Demo" Version="1.0.0"/><PackageReference Include="More" Version="2.0.0-RC.1"/>',
  );
  assertEquals(await project.read("../got/demo/1.0.0/content/data.txt"), "one");
  assertEquals(await project.read("../got/more/2.0.0-rc.1/content/data.txt"), "one");
});

Deno.test("a folder feed's package is not overwritten, however its name is spelled", async () => {
  await using project = await releaseProject(pushTo("../feed"), {
    [MADE]: await nupkg({ content: "two" }),
    "../feed/demo.1.0.nupkg": await nupkg(),
  });
  await refused(project, ["publish"], 1, "../feed already has Demo 1.0.0, with other content");
  assertEquals(await project.list("../feed"), ["demo.1.0.nupkg"]);
});

for (const path of ["/v3/index.json", "/api/v2/package", ""]) {
  Deno.test(`the HTTP feed at "${path}" gets a package once, though its reply is lost`, async () => {
    await using feed = nugetServer({ login: "me:password" });
    await using project = await releaseProject(
      pushTo(feed.url + path, '.apiKey(bozo.secret("K")).login("me", "password")'),
      { [MADE]: await nupkg() },
    );
    project.env.K = KEY;
    feed.faults.push({ on: /^PUT/, status: 502, late: true });
    const run = await project.bozo("publish", "--verbose");
    assertNoKey(run);
    assertStringIncludes(run.output, "answered 502");
    assertEquals(statesOf(run, "nuget"), { [ITEM]: "sent" });
    assertEquals(feed.packages.get("demo/1.0.0"), await Deno.readFile(project.path(MADE)));

    await project.write({ [MADE]: await nupkg() });
    assertEquals(statesOf(await project.bozo("publish"), "nuget"), { [ITEM]: "present" });
    await project.write({ [MADE]: await nupkg({ content: "two" }) });
    await refused(project, ["publish"], 1, "already has Demo 1.0.0, with other content");
    assertEquals(feed.writes(), ["PUT /api/v2/package"]);
  });
}

Deno.test("Retry-After is honoured, and a refused key is not tried again", async () => {
  await using feed = nugetServer();
  await using project = await releaseProject(pushTo(`${feed.url}/v3/index.json`), { [MADE]: await nupkg() });
  feed.faults.push({ on: /^PUT/, status: 429, headers: { "retry-after": "1" } });
  const args = ["publish", { env: { NUGET_API_KEY: "mistaken" } }];
  await refused(project, args, 1, "trying again in 1.0 s", "403: The specified API key is invalid", "NUGET_API_KEY");
  assertEquals(feed.writes().length, 2);
});

Deno.test("what an attempt before retries() sent is reported as sent", async () => {
  await using feed = nugetServer();
  await using project = await releaseProject(pushTo(feed.url, `.apiKey("${KEY}").retries(1)`), {
    "made/a.nupkg": await nupkg({ id: "A" }),
    "made/b.nupkg": await nupkg({ id: "B" }),
  });
  feed.faults.push({ on: /^PUT/, status: 201, late: true }, { on: /^PUT/, status: 400 });
  assertEquals(statesOf(await project.bozo("publish"), "nuget"), { "dist/a.nupkg": "sent", "dist/b.nupkg": "sent" });
});

Deno.test("a missing key, a source's name and a file that is no package are refused first", async () => {
  await using feed = nugetServer();
  await using project = await releaseProject(
    pushTo(feed.url) + pushTo("company") + pushTo("../feed", '.files("VERSION")') + 'bozo.publishWith("nuget");',
    { [MADE]: await nupkg() },
  );
  const words = ["no API key", '"company" is neither a URL nor a folder', "not an archive", "no NuGet feed"];
  await refused(project, ["publish", { env: { NUGET_API_KEY: undefined } }], 2, ...words);
  assert(feed.requests.length === 0 && !await project.exists("../feed"));
});

Deno.test("a feed that only takes uploads gets the package, at the address that it names", async () => {
  const reads = {
    forbidden: () => new Response("", { status: 401 }),
    unknown: () => new Response("", { status: 405 }),
    empty: () => new Response(""),
    page: () => new Response("<!doctype html><p>Log in", { headers: { "content-type": "text/html" } }),
  };
  await using feed = serve(async (request, { pathname }) => {
    await request.bytes();
    const hasKey = request.headers.get("x-nuget-apikey") === KEY;
    if (request.method === "PUT") return new Response("", { status: hasKey ? 201 : 401 });
    if (pathname !== "/index.json") return reads[pathname.split("/")[1]]();
    const resources = [{ "@type": "PackagePublish/2.0.0", "@id": "/push/" }];
    return Response.json({ resources }, { status: hasKey ? 200 : 401 });
  });
  await using project = await releaseProject(
    [...Object.keys(reads), "index.json"].map((path) => pushTo(`${feed.url}/${path}`)).join(""),
    { [MADE]: await nupkg() },
  );
  await project.bozo("publish", { env: { NUGET_API_KEY: KEY } });
  assertEquals(
    feed.requests.filter((line) => line.startsWith("PUT")),
    [...Object.keys(reads), "push/"].map((path) => `PUT /${path}`),
  );
});

Deno.test("a wrong login stops the release in the check", async () => {
  await using feed = nugetServer({ login: "me:password" });
  await using project = await releaseProject(pushTo(feed.url, '.login("me", "mistaken")'), { [MADE]: await nupkg() });
  await refused(project, ["publish"], 1, "answered 401", "login(");
  assertEquals(feed.writes(), []);
});

Deno.test("at a feed that serves nothing, only the content that this checkout sent counts as done", async () => {
  const statuses = [201, 409, 409, 403];
  await using feed = serve(async (request) => {
    await request.bytes();
    return new Response("", { status: request.method === "PUT" ? statuses.shift() : 404 });
  });
  await using project = await releaseProject(pushTo(feed.url, `.apiKey("${KEY}")`), { [MADE]: await nupkg() });
  assertEquals(statesOf(await project.bozo("publish"), "nuget"), { [ITEM]: "sent" });
  await project.write({ [MADE]: await nupkg() });
  assertEquals(statesOf(await project.bozo("publish"), "nuget"), { [ITEM]: "present" });
  await project.write({ [MADE]: await nupkg({ content: "two" }) });
  await refused(project, ["publish"], 1, "answered 409", "Not published:\n  nuget");
});
