import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import { serve } from "../builtins/release/server.ts";
import { chainOf, sourceImports } from "../support/import_graph.ts";
import { testWith } from "../support/needs.ts";
import { bozorc, Project, REPOSITORY } from "../support/project.ts";

/** The plugins of the manual, which import nothing but "bozo". */
const PLUGINS = Object.fromEntries(
  [
    ...Deno.readTextFileSync(join(REPOSITORY, "docs/runners-and-hooks.md")).replaceAll("\r\n", "\n")
      .matchAll(/^```ts\n(\/\/ (\S+\.ts)\n[^]*?)^```/gm),
  ].map(([, code, name]) => [name, code]),
);

/** A project with those plugins, and with programs on its PATH. */
async function projectWith(files, programs = {}) {
  const project = await Project.create({ ...PLUGINS, ...files });
  for (const [name, script] of Object.entries(programs)) {
    await project.write({ [`../bin/${name}`]: `#!/bin/sh\n${script}` });
  }
  project.env.PATH = `${join(project.sandbox, "bin")}:${project.env.PATH}`;
  return project;
}

const needsShell = { ignore: Deno.build.os === "windows" };

Deno.test("a plugin's tool runner is cached by the project's files and the tool's version", needsShell, async () => {
  await using project = await projectWith({
    "bozorc.ts": bozorc(
      `bozo.compileWith(Mdbook, (h) => h.cwd("site").args("--open"));
      bozo.compileWith(Mdbook, (h) => h.cwd("site").to("build/draft").label("draft"));`,
      `import { Mdbook } from "./mdbook.ts";`,
    ),
    "site/page.md": "one",
    "../version": "1",
  }, {
    mdbook: `[ "$1" = --version ] && echo >> ../../asked && exec cat ../../version
      mkdir -p "$3" && echo "$(cat page.md) $4" > "$3/index.html"`,
  });
  await project.bozo("compile");
  assertEquals(await project.read("build/site/index.html"), "one --open\n");
  assertEquals(await project.read("../asked"), "\n");
  assertEquals((await project.bozo("compile")).statuses, { mdbook: "cached", draft: "cached" });

  await project.write({ "site/page.md": "two" });
  await project.bozo("compile");
  assertEquals(await project.read("build/site/index.html"), "two --open\n");

  await project.write({ "../version": "2" });
  assertStringIncludes((await project.bozo("compile")).runner("mdbook").reason, "the version of mdbook");
});

testWith("node")("a plugin's test runner reports counts, failures and coverage, and masks secrets", async () => {
  const buildFile = (settings) =>
    bozorc(
      `bozo.secret("LOGIN"); bozo.testWith(NodeTests, (t) => t.passEnv("LOGIN").${settings});`,
      `import { NodeTests } from "./node_tests.ts";`,
    );
  await using project = await projectWith({
    "bozorc.ts": buildFile(`filter("adds").coverage(10)`),
    "app.js":
      "exports.add = (a, b) => a + b;\nexports.logIn = () => {\n  throw new Error(process.env.LOGIN + ' is wrong');\n};\n",
    "test/app.test.js": `const [test, app] = [require("node:test"), require("../app.js")];
      test("adds", () => void app.add(1, 2));
      test("logs in", () => app.logIn());`,
  });
  project.env.LOGIN = "open sesame";
  const { tests } = (await project.bozo("test")).runner("node_tests");
  assertEquals([tests.passed, tests.failed, tests.coverage > 10 && tests.coverage < 100], [1, 0, true]);
  const again = (await project.bozo("test")).runner("node_tests");
  assertEquals([again.status, again.tests], ["cached", tests]);

  await project.write({ "bozorc.ts": buildFile(`filter("adds").coverage(100)`) });
  assertStringIncludes((await project.tryBozo("test")).stderr, "less than the minimum of 100%");

  await project.write({ "bozorc.ts": buildFile(`path("test")`) });
  const failed = await project.tryBozo("test");
  assertEquals([failed.code, failed.summary.error.message], [1, "1 test failed"]);
  assertStringIncludes(failed.runner("node_tests").tests.failures[0].name, "logs in");
  assertStringIncludes(await project.read(tests.reports[0].path), "*** is wrong");
});

/** A server that keeps what is PUT. `faults` answers the next upload of a file with a status, once. */
function shelf({ serves = true } = {}) {
  const [files, faults] = [new Map(), new Map()];
  const server = serve(async (request, { pathname }) => {
    const name = pathname.slice(1);
    const reply = (status, body = null) => new Response(body, { status });
    if (request.method === "GET") return serves && files.has(name) ? reply(200, files.get(name)) : reply(404);
    const [text, fault] = [await request.text(), faults.get(name)];
    if (request.headers.get("authorization") !== "Bearer the-shelf-key") return reply(401);
    if (faults.delete(name)) return reply(fault, "Not now");
    if (files.has(name)) return reply(409);
    files.set(name, text);
    return reply(201);
  });
  return { ...server, files, faults };
}

async function releaseTo({ url }) {
  const project = await projectWith({
    "bozorc.ts": bozorc(
      `bozo.packageWith(Pack); bozo.publishWith(Shelf, (s) => s.url("${url}"));`,
      `import { Shelf } from "./shelf.ts";
      class Pack extends Runner {
        declare() { this.outputs("dist/a.pkg", "dist/b.pkg"); }
        execute() {
          Deno.mkdirSync("dist", { recursive: true });
          for (const name of ["a", "b"]) Deno.writeTextFileSync("dist/" + name + ".pkg", name);
        }
      }`,
    ),
  });
  project.env.SHELF_TOKEN = "the-shelf-key";
  await project.commit();
  return project;
}

const statesIn = (run) => run.runner("shelf").deliveries.map(({ state }) => state);

Deno.test("a plugin's publisher has a dry run, tries again, and resumes with what is missing", async () => {
  await using server = shelf();
  await using project = await releaseTo(server);
  const dry = await project.bozo("publish", "--dry-run");
  assertEquals(dry.runner("shelf").deliveries.map(({ item }) => item), ["dist/a.pkg", "dist/b.pkg"]);
  assertEquals(server.requests, []);

  server.faults.set("a.pkg", 503).set("b.pkg", 400);
  const first = await project.tryBozo("publish");
  assertEquals([first.code, statesIn(first)], [1, ["sent", "pending"]]);
  assertStringIncludes(first.output, "answered 503: Not now; trying again");
  assertStringIncludes(first.summary.error.message, "answered 400: Not now");

  assertEquals(statesIn(await project.bozo("publish")), ["present", "sent"]);
  assertEquals(Object.fromEntries(server.files), { "a.pkg": "a", "b.pkg": "b" });
});

Deno.test("a plugin's publisher sends nothing from a changed working tree, or if any target conflicts", async () => {
  await using server = shelf();
  await using project = await releaseTo(server);
  await project.write({ "notes.txt": "" });
  assertStringIncludes((await project.tryBozo("publish")).stderr, 'not committed: "notes.txt"');

  await project.commit();
  server.files.set("b.pkg", "another's");
  assertStringIncludes((await project.tryBozo("publish")).stderr, "already has dist/b.pkg, with other content");
  assert(!server.requests.some((request) => request.startsWith("PUT")));
});

Deno.test("a plugin's publisher knows by its receipts what a server took that serves nothing", async () => {
  await using server = shelf({ serves: false });
  await using project = await releaseTo(server);
  assertEquals(statesIn(await project.bozo("publish")), ["sent", "sent"]);
  assertEquals(statesIn(await project.bozo("publish")), ["present", "present"]);
});

Deno.test("a plugin shares state within one build, and the release's tag with the built-ins", async () => {
  await using project = await Project.create({
    VERSION: "1.2.3",
    "bozorc.ts": bozorc(
      `bozo.withHook("git_tag_release", (t) => t.pattern("v{version}"));
      bozo.prepare(Count); bozo.compileWith(Count);`,
      `class Counter { count = 0; constructor(runner) { this.first = runner.runnerLabel; } }
      class Count extends Runner {
        async execute() {
          const counter = api.sharedState(this, Counter);
          this.logInfo([++counter.count, counter.first === this.runnerLabel, await api.releaseTag(this)].join());
        }
      }`,
    ),
  });
  const { output } = await project.bozo("compile");
  assertEquals(output.match(/\d,\w+,\S+/g), ["1,true,v1.2.3", "2,false,v1.2.3"]);
});

Deno.test('importing "bozo" loads no parser, HTTP client or archive reader', async () => {
  const imports = Map.groupBy((await sourceImports()).filter(({ kind }) => kind === "static"), ({ from }) => from);
  const heavy = ["formats/xml", "formats/yaml", "formats/archives/entries", "platform/http", "kit/testing/collect"];
  assertEquals(heavy.map((name) => chainOf(imports, "mod.ts", `src/${name}.ts`)).filter(Boolean), []);
});
