import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { join, toFileUrl } from "@std/path";
import { ConfigurationError } from "../../../src/platform/errors.ts";
import { bozorc, Project } from "../../support/project.ts";
import { agent, bundlesIn, Machine, PATIENT, serve, storing, TOKEN, warningsOf } from "./support.ts";

const COPY =
  `bozo.compileWith("command", (c) => c.label("copy").run("cp", "a", "build/a").inputs("a").outputs("build/a"));`;

Deno.test("only a build server writes, unless a variable says otherwise", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc(`bozo.remoteCache({ url: "../shared" }); ${COPY}`),
    "../shared/.keep": "",
    "a": "one",
  });
  project.env.BOZO_REMOTE_CACHE_TIMEOUT = PATIENT;
  const sent = () => bundlesIn(join(project.sandbox, "shared")).length;
  await project.bozo("compile");
  assertEquals(sent(), 0);

  const local = await project.bozo("compile", "--build-server");
  assertEquals([local.runner("copy").reason, sent()], ["nothing changed", 1], "a local hit fills the remote cache too");

  await project.write({ a: "two" });
  await project.bozo("compile", "--build-server", { env: { BOZO_REMOTE_CACHE_WRITE: "0" } });
  assertEquals(sent(), 1);

  await project.write({ a: "three" });
  await project.bozo("compile", { env: { BOZO_REMOTE_CACHE_WRITE: "1" } });
  assertEquals(sent(), 2);

  await project.remove("../cache");
  const dry = await project.bozo("compile", "--dry-run");
  assertEquals([dry.runner("copy").reason, await project.exists("../cache")], ["the remote cache has it", false]);
});

Deno.test("an upload overlaps the runners after it", async () => {
  const [nextRunner, upload] = [Promise.withResolvers(), Promise.withResolvers()];
  const store = storing();
  await using server = serve(async (request) => {
    if (request.url.endsWith("/next")) {
      nextRunner.resolve();
      return upload.promise;
    }
    if (request.method === "PUT") {
      await nextRunner.promise;
      upload.resolve(new Response("both are under way"));
    }
    return store(request);
  });
  const next = `class Next extends Runner {
    async execute() { this.logInfo(await (await fetch("${server.url}/next")).text()); }
  }`;
  await using project = await agent({ "bozorc.ts": bozorc(`${COPY} bozo.testWith(Next);`, next), a: "1" }, server.url);
  const run = await project.bozo("test", "--build-server");
  assertStringIncludes(run.stdout, "both are under way");
  assertEquals(warningsOf(run), []);
});

Deno.test("a result that is already shared is not sent again", async () => {
  await using server = serve(storing());
  using machine = await Machine.open(server.url);
  machine.remote.offer(await machine.send("once"), { ifMissing: true });
  await machine.remote.finish();
  assertEquals(server.requests.map(({ method }) => method), ["PUT", "HEAD"]);
});

Deno.test("an address says where requests go, and who makes them", async () => {
  await using server = serve(storing());
  const host = server.url.slice("http://".length);
  const bearer = `Bearer ${TOKEN}`;
  for (
    const [url, options, path, authorization] of [
      [`http://${host}`, {}, "/KEY", bearer],
      [` HTTP://${host}/a b//?sig=x\n`, {}, "/a%20b/KEY?sig=x", bearer],
      [`http://me:p%40ss@${host}/ac`, { token: undefined }, "/ac/KEY", `Basic ${btoa("me:p@ss")}`],
      [`turbo+http://${host}`, {}, "/v8/artifacts/KEY?slug=bozo", bearer],
      [`turbo+http://${host}/api/?teamId=team_1`, {}, "/api/v8/artifacts/KEY?teamId=team_1", bearer],
    ]
  ) {
    using machine = await Machine.open(url, options);
    await machine.remote.fetch("KEY", () => true);
    const last = server.requests.at(-1);
    assertEquals([last.url.pathname + last.url.search, last.authorization], [path, authorization]);
  }
});

Deno.test("a folder may be given as a file URL, and is made by the first build that writes", async () => {
  await using project = await Project.create();
  using machine = await Machine.open(toFileUrl(project.path("new #folder")).href);
  assertEquals(await machine.fetch("first"), false);
  const { key } = await machine.send("first");
  assertEquals([await project.list("new #folder"), machine.warnings], [[key], []]);
});

Deno.test("a token is not sent on to another host", async () => {
  await using other = serve(storing());
  await using server = serve((request) => Response.redirect(other.url + new URL(request.url).pathname, 307));
  using machine = await Machine.open(server.url);
  await machine.send("moved");
  assertEquals(await machine.fetch("moved"), true);
  assertEquals(server.requests.map(({ authorization }) => authorization), [`Bearer ${TOKEN}`, `Bearer ${TOKEN}`]);
  assertEquals(other.requests.map(({ authorization }) => authorization), [null, null]);
});

Deno.test("a setting that cannot work is refused, and no password is quoted", async () => {
  for (
    const [url, timeout, message] of [
      ["s3://bucket/cache", 3, 'begins with "s3://"'],
      ["turbo+ftp://127.0.0.1", 3, 'begins with "turbo+ftp://"'],
      ["http://me:hush/hush@127.0.0.1", 3, "is not a valid URL"],
      ["shared", "soon", 'timeout "soon" is not a number'],
      ["shared", "0", 'timeout "0" is not a number'],
    ]
  ) {
    const error = await assertRejects(() => Machine.open(url, { timeout }), ConfigurationError, message);
    assert(!error.message.includes("hush"));
  }
});
