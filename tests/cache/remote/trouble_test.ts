import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { delay } from "@std/async";
import { bozorc } from "../../support/project.ts";
import { agent, Machine, noise, serve, storing, warningsOf } from "./support.ts";

const FILES = {
  "bozorc.ts": bozorc(`for (const name of ["b", "c", "d"]) {
    bozo.compileWith("command", (c) => c.label(name).run("cp", "a", "build/" + name).inputs("a").outputs("build/" + name));
  }`),
  "a": "one",
};

const never = () => new Promise(() => {});

/** A reply that comes in pieces, one every few milliseconds. */
function trickle(bytes, pieceLength, server) {
  let [at, closed] = [0, false];
  server.closing.then(() => closed = true);
  const body = new ReadableStream({
    async pull(controller) {
      await delay(10);
      if (at >= bytes.length || closed) return controller.close();
      controller.enqueue(bytes.slice(at, at += at === 0 ? 1000 : pieceLength));
    },
  });
  return new Response(body);
}

Deno.test("a build passes with one warning when the cache never answers", async () => {
  await using server = serve(never);
  await using project = await agent(FILES, server.url, { BOZO_REMOTE_CACHE_TIMEOUT: "0.3" });
  const run = await project.bozo("compile", "--build-server");
  assertEquals(run.statuses, { b: "ran", c: "ran", d: "ran" });
  assertEquals(warningsOf(run), [
    `warning: Going on without the remote cache "${server.url}": it is too slow. ` +
    "BOZO_REMOTE_CACHE_TIMEOUT gives it more seconds.",
  ]);
  assert(server.requests.filter(({ method }) => method === "GET").length <= 1);
});

Deno.test("a build passes with one warning, and no password in it, when the cache refuses", async () => {
  await using server = serve(() => new Response(null, { status: 403 }));
  const url = server.url.replace("//", "//me:the-password@") + "/cache?sig=the-signature";
  await using project = await agent(FILES, url);
  const run = await project.bozo("compile", "--build-server");
  assertEquals([warningsOf(run).length, server.requests.length], [1, 1]);
  assertStringIncludes(run.stderr, `"${server.url}/cache": it answered 403`);
  assert(!/the-password|the-signature/.test(run.output));
});

Deno.test("an interrupt does not wait for an upload", async () => {
  const uploading = Promise.withResolvers();
  await using server = serve(({ method }) =>
    method === "PUT" ? (uploading.resolve(), never()) : new Response(null, { status: 404 })
  );
  await using project = await agent(FILES, server.url, { BOZO_REMOTE_CACHE_TIMEOUT: "100000" });
  const running = project.startBozo("compile", "--build-server");
  await Promise.all([uploading.promise, running.printed("✓ compile")]);
  running.kill("SIGTERM");
  assertEquals(warningsOf(await running.done), []);
  assertEquals(await project.list("../cache/v1/tmp"), []);
});

Deno.test("a cache that is down or broken is asked no more", async () => {
  const stopped = serve(never);
  await stopped[Symbol.asyncDispose]();
  await using broken = serve(() => new Response("oops", { status: 500 }));
  for (
    const [url, write, cause] of [
      [stopped.url, true, /connection to 127\.0\.0\.1:\d+ failed/],
      [broken.url, true, /it answered 500/],
      ["unmounted/share", false, /there is no such folder\. Mount/],
    ]
  ) {
    using machine = await Machine.open(url, { write });
    for (const label of ["a", "b", "c"]) {
      assertEquals(await machine.fetch(label), false);
      await machine.send(label);
    }
    assertEquals(machine.warnings.length, 1);
    assertMatch(machine.warnings[0], cause);
  }
  assertEquals(broken.requests.map(({ method }) => method), ["GET", "GET"]);
});

Deno.test("a cache that is full still serves, and is sent no more", async () => {
  const store = storing();
  let full = false;
  await using server = serve((r) => full && r.method === "PUT" ? new Response(null, { status: 507 }) : store(r));
  using machine = await Machine.open(server.url);
  await machine.send("early");
  full = true;
  await machine.send("late");
  const asked = server.requests.length;
  await machine.send("later");
  assertEquals([server.requests.length, await machine.fetch("early")], [asked, true]);
  assertMatch(machine.warnings.join("\n"), /^Cannot send results .* 507 .*Make room there\.$/);
});

Deno.test("many replies that are each a little slow add up, and uploads go on", async () => {
  const bundles = new Map();
  const store = storing(bundles);
  await using server = serve(async (request) => (request.method === "GET" && await delay(150), store(request)));
  using machine = await Machine.open(server.url, { timeout: 0.4 });
  for (let i = 0; i < 200; i++) await machine.fetch(`runner ${i}`);
  assert(server.requests.length < 200);
  await machine.offer("made");
  while (bundles.size === 0) await delay(10);
  await machine.remote.finish();
  assertMatch(machine.warnings.join("\n"), /^Going on without .*too slow.*$/);
});

Deno.test("a download that trickles is given up, unless it is on course to beat the run", async () => {
  const bundles = new Map();
  const store = storing(bundles);
  await using server = serve((request) => {
    const bundle = request.method === "GET" && bundles.get(request.url.split("/").at(-1));
    return bundle ? trickle(bundle, bundle.length > 1e6 ? 1 : 1000, server) : store(request);
  });
  using writer = await Machine.open(server.url);
  await writer.send("quick to make", [noise(2e6)]);
  await writer.send("slow to make", [noise(250_000)], { durationMs: 3_600_000 });

  using impatient = await Machine.open(server.url, { timeout: 0.3 });
  assertEquals([await impatient.fetch("quick to make"), impatient.stored], [false, []]);
  assertMatch(impatient.warnings.join("\n"), /too slow/);
  using reader = await Machine.open(server.url, { timeout: 2 });
  assertEquals([await reader.fetch("slow to make"), reader.warnings], [true, []]);
});

Deno.test("uploads that stall are given up at the end of the build", async () => {
  await using server = serve(never);
  using machine = await Machine.open(server.url, { timeout: 0.3 });
  for (let i = 0; i < 10; i++) await machine.offer(`runner ${i}`, [noise(i === 0 ? 300_000 : 10)]);
  await machine.remote.finish();
  assertMatch(machine.warnings.join("\n"), /^Cannot send results .*too slow.*$/);
  assert(server.requests.length <= 4);
});
