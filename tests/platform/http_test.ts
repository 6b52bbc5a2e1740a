import { assert, assertEquals, assertRejects, assertStringIncludes, assertThrows } from "@std/assert";
import { BuildError, ConfigurationError } from "../../src/platform/errors.ts";
import { readReply, request } from "../../src/platform/http.ts";
import { NetworkError } from "../../src/platform/http/network_error.ts";
import { redirected } from "../../src/platform/http/redirects.ts";
import { waitAskedBy } from "../../src/platform/http/waiting.ts";
import { serve } from "../builtins/release/server.ts";
import { testWith } from "../support/needs.ts";
import { Project, REPOSITORY } from "../support/project.ts";

const LARGE = new Uint8Array(3_000_000).fill(7);
const BODIES = { text: "hello", bytes: LARGE, stream: () => new Blob([LARGE]).stream() };

for (const [kind, body] of Object.entries(BODIES)) {
  const length = `${typeof body === "string" ? body.length : LARGE.length}`;
  const put = { method: "PUT", body, headers: { "content-length": length } };

  Deno.test(`a body of ${kind} is sent whole again after a transient error, with its length`, async () => {
    const seen = [];
    await using server = serve(async (request) => {
      seen.push([request.headers.get("content-length"), `${(await request.bytes()).length}`]);
      return seen.length === 1 ? new Response("busy", { status: 503 }) : new Response(null, { status: 204 });
    });
    const heard = [];
    const reply = await request(server.url, { ...put, onRetry: (words) => heard.push(words) });

    assertEquals(reply.status, 204);
    assertEquals(seen, [[length, length], [length, length]]);
    assertStringIncludes(heard[0], "answered 503; trying again");
  });

  Deno.test(`with a body of ${kind}, a silent server and a stalled reply both time out`, async () => {
    const end = Promise.withResolvers();
    await using server = serve(async (request, url) => {
      await request.bytes();
      if (url.pathname === "/silent") return await end.promise;
      return new Response(ReadableStream.from(async function* () {
        yield new Uint8Array(1);
        await end.promise;
      }()));
    });
    const impatient = { ...put, timeoutMs: 300, retries: 0 };

    await assertRejects(() => request(`${server.url}/silent`, impatient), NetworkError, "was silent for 300 ms");
    await assertRejects(async () => await readReply(await request(server.url, impatient)), NetworkError, "silent");
    end.resolve(new Response());
  });

  Deno.test(`with a body of ${kind}, a broken connection is named by its host and not its path`, async () => {
    using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
    const hangUp = listener.accept().then((connection) => connection.close());
    const host = `127.0.0.1:${listener.addr.port}`;
    const error = await assertRejects(() => request(`http://${host}/hush`, { ...put, retries: 0 }), NetworkError, host);
    assert(!error.message.includes("hush"), error.message);
    await hangUp;
  });
}

Deno.test("Retry-After is honoured, can be interrupted, and ends the tries when it is very long", async () => {
  await using server = serve((_, url) =>
    new Response("", { status: 429, headers: { "retry-after": url.pathname.slice(1) } })
  );
  const stop = new AbortController();
  const onRetry = (words) => stop.abort(new Error(words));
  await assertRejects(() => request(`${server.url}/90`, { signal: stop.signal, onRetry }), Error, "in 1 min 30 s");

  const reply = await request(`${server.url}/86400`);
  await reply.body?.cancel();
  assertEquals([reply.status, server.requests], [429, ["GET /90", "GET /86400"]]);

  const date = "Mon, 01 Jan 2024 00:00:00 GMT";
  assertEquals(waitAskedBy(new Headers({ date, "retry-after": "Mon, 01 Jan 2024 00:00:07 GMT" })), 7000);
  assertEquals(waitAskedBy(new Headers({ "retry-after": "-1" })), undefined);
});

Deno.test("credentials follow a redirect on the same server only, and an upload stays one", async () => {
  const echo = async (request) =>
    Response.json([request.headers.get("authorization"), request.headers.get("x-key"), await request.text()]);
  await using other = serve(echo);
  await using server = serve((request, url) => {
    const location = { "/near": "/echo", "/far": other.url, "/loop": "/loop" }[url.pathname];
    return location ? new Response(null, { status: 302, headers: { location } }) : echo(request);
  });
  const post = async (path) => {
    const url = server.url.replace("//", "//me:p%40ss@") + path;
    return await (await request(url, { method: "POST", body: "data", headers: { "X-Key": "k" } })).json();
  };

  assertEquals(await post("/near"), [`Basic ${btoa("me:p@ss")}`, "k", "data"]);
  assertEquals(await post("/far"), [null, null, "data"]);
  await assertRejects(() => post("/loop"), BuildError, "more than 10 times");
});

Deno.test("a redirect may not drop encryption or leave HTTP", () => {
  const message = { url: new URL("https://a.invalid/"), method: "GET", headers: new Headers() };
  assertThrows(() => redirected(message, 302, "http://a.invalid/"), BuildError, "not encrypted");
  assertThrows(() => redirected(message, 302, "file:///notes.txt"), BuildError, "not an HTTP URL");
});

Deno.test("a reply past the limit and a broken token are refused, the token unquoted", async () => {
  await using server = serve(() => new Response(LARGE));
  await assertRejects(async () => await readReply(await request(server.url), 1000), BuildError, "limit of 1000 bytes");
  const headers = { authorization: "hush\nhush" };
  const error = await assertRejects(() => request(server.url, { headers }), ConfigurationError, '"authorization"');
  assert(!error.message.includes("hush"));
});

testWith("openssl")("a certificate is checked, and DENO_CERT counts for small and for large bodies", async () => {
  await using project = await Project.create();
  const certify = (name, ...more) => {
    const flags = `-x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ${name}.key -out ${name}.pem`;
    return project.run("openssl", "req", ...flags.split(" "), "-subj", `/CN=${name}`, ...more);
  };
  await certify("ca");
  const extensions = ["subjectAltName=IP:127.0.0.1", "basicConstraints=CA:FALSE"].flatMap((text) => ["-addext", text]);
  await certify("server", "-CA", "ca.pem", "-CAkey", "ca.key", ...extensions);
  const tls = { cert: await project.read("server.pem"), key: await project.read("server.key") };
  await using server = serve(async (request) => new Response(`${(await request.bytes()).length}`), tls);

  for (const body of ["a", LARGE]) {
    await assertRejects(() => request(server.url, { method: "PUT", body }), NetworkError, "certificate");
  }
  const script = `import { request } from "${new URL("../../src/platform/http.ts", import.meta.url)}";
    for (const size of [1, 1e6]) {
      console.log(await (await request("${server.url}", { method: "PUT", body: new Uint8Array(size) })).text());
    }`;
  const env = { DENO_CERT: project.path("ca.pem") };
  const run = await project.run("deno", "eval", "--config", `${REPOSITORY}/deno.json`, script, { env });
  assertEquals(run.stdout, "1\n1000000\n");
});
