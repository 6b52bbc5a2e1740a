import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { nameInUrl, sourceFor, sourceOf } from "../../../src/builtins/tools/sources.ts";
import { findFiles } from "../../../src/files/find_files.ts";
import { sha256 } from "../../../src/files/hash.ts";
import { ConfigurationError } from "../../../src/platform/errors.ts";
import { bozorc, Project } from "../../support/project.ts";
import { tarOf, zipOf } from "../archives/made_up.ts";
import { serve } from "../release/server.ts";

const SCRIPT = "#!/bin/sh\necho the tool ran\n";
const ENTRIES = [{ name: "tool-1.0/bin/tool", text: SCRIPT, mode: 0o755 }];
const ANY = "0".repeat(64);

/** Serves files by path, each as content or as a function of the request. */
function serveFiles(files) {
  return serve((request, { pathname }) => {
    const file = files[pathname.slice(1)];
    return typeof file === "function" ? file(request) : new Response(file, { status: file ? 200 : 404 });
  });
}

Deno.test("tools are downloaded once, unpacked, and back after a clean", async () => {
  const [tar, zip] = [await tarOf(ENTRIES), await zipOf(ENTRIES)];
  const guarded = (request) =>
    new Response(SCRIPT, { status: request.headers.get("authorization") === "Bearer open-up" ? 200 : 401 });
  await using server = serveFiles({ "a.tar.gz": tar, "latest": zip, "plain-linux": guarded });
  const sums = await Promise.all([tar, zip, SCRIPT].map((content) => sha256(content)));
  const classes = `
    class Formatter extends api.Download {
      constructor() {
        super();
        this.url("${server.url}/wrong", { sha256: "${ANY}", system: "windows" });
        this.url("${server.url}/a.tar.gz", { sha256: "${
    sums[0].toUpperCase()
  }", system: Deno.build.os }).stripFolders(1);
      }
    }
    Tools.register(Formatter);
    class Format extends Runner {
      requiredTools() { return ["formatter", "shared"]; }
      async execute() {
        for (const tool of ["formatter/bin/tool", "zipped/tool-1.0/bin/tool", "plain/run", "shared/tool"]) {
          await this.executeCommand("tool", ["build/tools/" + tool]);
        }
      }
    }`;
  await using project = await Project.create({
    "../tools/shared/tool": SCRIPT,
    "bozorc.ts": bozorc(
      `bozo.buildToolsLocation("../tools");
      bozo.requiredTool("download", (d) => d.label("zipped").url("${server.url}/latest", { sha256: "${sums[1]}" }));
      bozo.requiredTool("download", (d) => d.label("plain").fileName("run")
        .url("${server.url}/plain-linux", { sha256: "${sums[2]}", headers: { authorization: "Bearer open-up" } }));
      bozo.compileWith(Format);`,
      classes,
    ),
  });
  const timesRun = async () => (await project.bozo("compile")).output.match(/the tool ran/g).length;

  assertEquals([await timesRun(), await timesRun()], [4, 4]);
  assertEquals(server.requests.toSorted(), ["GET /a.tar.gz", "GET /latest", "GET /plain-linux"]);
  assertEquals(await project.list("../cache/v1/downloads"), sums.toSorted());

  await project.write({ [`../cache/v1/downloads/${sums[0]}`]: "damaged" });
  assertEquals(await timesRun(), 4);
  assertEquals(server.requests.slice(3), ["GET /a.tar.gz"]);
});

Deno.test("a download that is wrong, missing or unsafe leaves nothing behind", async () => {
  const unsafe = await tarOf([...ENTRIES, { name: "../../../escaped" }]);
  await using server = serveFiles({ "a.zip": await zipOf(ENTRIES), "unsafe.tgz": unsafe });
  await using project = await Project.create();
  for (
    const [name, sum, message, stored] of [
      ["a.zip?signature=hidden", ANY, `, not ${ANY}`, 0],
      ["missing.zip", ANY, "the server answered 404", 0],
      ["unsafe.tgz", await sha256(unsafe), 'The entry "../../../escaped" of "unsafe.tgz"', 1],
    ]
  ) {
    const tool = `bozo.requiredTool("download", (d) => d.url("${server.url}/${name}", { sha256: "${sum}" }));`;
    await project.write({ "bozorc.ts": bozorc(tool) });
    const run = await project.tryBozo("dependencies");
    assertEquals(run.code, 1);
    assertStringIncludes(run.output, message);
    assert(!run.output.includes("hidden"));
    assert(!await project.exists("build/tools/download") && !await project.exists("escaped"));
    assertEquals(findFiles(project.cache, ["v1/downloads"]).length, stored);
  }
});

Deno.test("a download that breaks off is started again", async () => {
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const serving = (async () => {
    for (const body of [SCRIPT.slice(0, 5), SCRIPT]) {
      using connection = await listener.accept();
      await connection.read(new Uint8Array(4096));
      await connection.write(
        new TextEncoder().encode(`HTTP/1.1 200 OK\r\ncontent-length: ${SCRIPT.length}\r\n\r\n${body}`),
      );
    }
  })();
  const url = `"http://127.0.0.1:${listener.addr.port}/run"`;
  await using project = await Project.create({
    "bozorc.ts": bozorc(`bozo.requiredTool("download", (d) => d.url(${url}, { sha256: "${await sha256(SCRIPT)}" }));`),
  });
  const run = await project.tryBozo("dependencies");
  listener.close();
  await serving;
  assertStringIncludes(run.output, "starting again");
  assertEquals(await project.read("build/tools/download/run"), SCRIPT);
});

Deno.test("the URL that fits the system best is chosen, and a wrong one is refused", () => {
  const source = (system) => sourceOf("http://localhost/a", { sha256: ANY, system });
  const sources = ["linux-aarch64", "linux", undefined].map(source);
  assertEquals(sourceFor(sources, { os: "linux", arch: "aarch64" }), sources[0]);
  assertEquals(sourceFor(sources, { os: "linux", arch: "x86_64" }), sources[1]);
  assertEquals(sourceFor(sources, { os: "windows", arch: "x86_64" }), sources[2]);
  assertEquals(nameInUrl(new URL("http://localhost/x/a%20b+c%2F..%zz?d")), "a b+c-..%zz");
  for (
    const [work, message] of [
      [() => sourceFor(sources.slice(0, 2), { os: "darwin", arch: "aarch64" }), "only for linux-aarch64, linux"],
      [() => source("macos"), '"macos" is not a system'],
      [() => sourceOf("http://localhost/a"), "has no SHA-256"],
      [() => sourceOf("http://localhost/a", { sha256: "abc" }), '"abc" is not a SHA-256'],
      [() => sourceOf("http://localhost/a", { sha256: ANY, headers: { key: undefined } }), 'The header "key"'],
      [() => sourceOf("tools/a.zip", { sha256: ANY }), "not an HTTP address"],
    ]
  ) assertThrows(work, ConfigurationError, message);
});
