import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import { serve } from "../builtins/release/server.ts";
import { chainOf, sourceImports } from "../support/import_graph.ts";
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
      `bozo.compileWith(Hugo, (h) => h.cwd("site").args("--minify"));
      bozo.compileWith(Hugo, (h) => h.cwd("site").to("build/draft").label("draft"));`,
      `import { Hugo } from "./hugo.ts";`,
    ),
    "site/page.md": "one",
    "../version": "1",
  }, {
    hugo: `[ "$1" = --version ] && echo >> ../../asked && exec cat ../../version
      mkdir -p "$2" && echo "$(cat page.md) $3" > "$2/index.html"`,
  });
  await project.bozo("compile");
  assertEquals(await project.read("build/site/index.html"), "one --minify\n");
  assertEquals(await project.read("../asked"), "\n");
  assertEquals((await project.bozo("compile")).statuses, { hugo: "cached", draft: "cached" });

  await project.write({ "site/page.md": "two" });
  await project.bozo("compile");
  assertEquals(await project.read("build/site/index.html"), "two --minify\n");

  await project.write({ "../version": "2" });
  assertStringIncludes((await project.bozo("compile")).runner("hugo").reason, "the version of hugo");
});

Deno.test("a plugin's test runner reports counts, failures and coverage, and masks secrets", needsShell, async () => {
  const report = (second) =>
    `<testsuite><testcase name="adds"/><testcase name="logs in">${second}</testcase></testsuite>`;
  const buildFile = (minimum) =>
    bozorc(
      `bozo.secret("LOGIN"); bozo.testWith(Pytest, (t) => t.coverage(${minimum}));`,
      `import { Pytest } from "./pytest.ts";`,
    );
  await using project = await projectWith({ "bozorc.ts": buildFile(50), "result.xml": report(""), "app.py": "" }, {
    pytest: `for arg; do case $arg in
        --junitxml=*) cp result.xml "\${arg#*=}";;
        --cov-report=lcov:*) printf 'SF:app.py\\nDA:1,1\\nDA:2,0\\nend_of_record\\n' > "\${arg#*:}";;
      esac; done
      [ "$1" = --version ] || ! grep -q failure result.xml`,
  });
  project.env.LOGIN = "open sesame";
  const { tests } = (await project.bozo("test")).runner("pytest");
  assertEquals([tests.passed, tests.failed, tests.coverage], [2, 0, 50]);
  const again = (await project.bozo("test")).runner("pytest");
  assertEquals([again.status, again.tests], ["cached", tests]);

  await project.write({ "bozorc.ts": buildFile(80) });
  assertStringIncludes(
    (await project.tryBozo("test")).stderr,
    "50% of lines are covered, less than the minimum of 80%",
  );

  await project.write({ "result.xml": report(`<failure message="open sesame was refused"/>`) });
  const failed = await project.tryBozo("test");
  assertEquals([failed.code, failed.summary.error.message], [1, "1 test failed"]);
  assertEquals(failed.runner("pytest").tests.failures.map(({ name }) => name), ["logs in"]);
  assertStringIncludes(await project.read(tests.reports[0].path), "*** was refused");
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
