import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { encodeText } from "../../../src/formats/text.ts";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";

const DEFAULTS = bozorc(`bozo.prepare("file_templating");`);

Deno.test("values are layered by environment and machine, and escaped for the target", async () => {
  const form = { encoding: "utf-16le", bom: true, newline: "\r\n" };
  await using project = await Project.create({
    "bozorc.ts": DEFAULTS,
    "VERSION": "1.2.3",
    "config/default.yaml": `db:\n  host: localhost\n  port: 1433\ntitle: Q&A "<1>"\napi: 1.10\nhosts: [a, b]\n`,
    "config/production.toml": `hosts = ["c"]\n[db]\nhost = "prod"\n`,
    "config/Builder.ini": "[db]\nport = 1500\n",
    "src/Web.config.template": encodeText(`<a title="<%= title %>">\n<%= db.host %>:<%= db.port %></a>\n`, form),
    "src/app.json.template": `{ "t": "<%= title %>", "port": <%= db.port %>, "hosts": <%= hosts %> }`,
    "run.sh.template": "#!/bin/sh\necho <%= api %> <%= build.version %> <%= build.environment %> <%= env.REGION %>\n",
    "node_modules/x/a.template": "<%= nothing %>",
    ".env.template": "NAME=",
    ".env": "NAME=mine",
  });
  Object.assign(project.env, { MACHINENAME: "laptop", REGION: "north" });
  const json = async () => JSON.parse(await project.read("src/app.json"));

  await project.bozo("prepare");
  assertEquals(
    await Deno.readFile(project.path("src/Web.config")),
    encodeText(`<a title="Q&amp;A &quot;&lt;1&gt;&quot;">\nlocalhost:1433</a>\n`, form),
  );
  assertEquals(await json(), { t: 'Q&A "<1>"', port: 1433, hosts: ["a", "b"] });
  assertEquals((await project.run(project.path("run.sh"))).stdout, "1.10 1.2.3 development north\n");
  assertEquals(await project.read(".env"), "NAME=mine");

  assertEquals(
    (await project.bozo("prepare", { env: { MACHINENAME: "other" } })).statusOf("file_templating"),
    "cached",
  );
  await project.bozo("prepare", { env: { REGION: "south" } });
  assertStringIncludes(await project.read("run.sh"), "south");
  await project.bozo("prepare", { env: { MACHINENAME: "BUILDER.example.com" } });
  assertEquals((await json()).port, 1500);

  await project.write({ "config/.env.production": "title=Live\n" });
  await project.bozo("prepare", "-e", "production");
  assertEquals(await json(), { t: "Live", port: 1433, hosts: ["c"] });

  await project.bozo("clean");
  assertEquals(await project.list("src"), ["Web.config.template", "app.json.template"]);
});

Deno.test("a missing key names the template, the line and the keys that exist, and nothing is written", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc(`bozo.prepare("file_templating", (t) =>
      t.templateFiles("*.in").excludeFiles("skip*").configPath("values").configFile("extra.env"));`),
    "values/default.json": `{ "db": { "host": "h", "name": "n" } }`,
    "extra.env": "db.name=last",
    "a.txt.in": "<%= db.name %>",
    "b.txt.in": "one\r\ntwo\r\n<%= db.hots %>",
    "skip.in": "<% code %>",
  });
  const run = await project.tryBozo("prepare");
  assertEquals(run.code, 2);
  for (const text of ["b.txt.in:3", '"db.hots"', 'Did you mean "db.host"?', "db.host, db.name"]) {
    assertStringIncludes(run.output, text);
  }
  assert(!await project.exists("a.txt"));

  await project.write({ "b.txt.in": "<%# note %><%% <%= db.host %>" });
  await project.bozo("prepare");
  assertEquals([await project.read("a.txt"), await project.read("b.txt")], ["last", "<% h"]);
});

testWith("git")("the result of a deleted template goes with it, unless it has become the user's", async () => {
  const names = ["stays", "gone", "edited", "tracked", "taken"];
  await using project = await Project.create({
    "bozorc.ts": DEFAULTS,
    ...Object.fromEntries(names.map((name) => [`src/${name}.template`, name])),
  });
  await project.commit();
  await project.bozo("prepare");
  for (const path of ["src/gone"]) await project.remove(path);
  assertEquals((await project.bozo("prepare")).statusOf("file_templating"), "cached");

  for (const name of names.slice(1)) await project.remove(`src/${name}.template`);
  await project.run("git", "add", "src/tracked");
  await project.write({
    "src/edited": "by hand",
    "bozorc.ts": bozorc(`bozo.prepare("file_templating");
      bozo.prepare("command", (c) => c.shell("echo anew >> src/taken").outputs("src/taken"));`),
  });
  await project.bozo("prepare", "--dry-run");
  assert(await project.exists("src/gone"));
  await project.bozo("prepare");
  assertEquals(await project.list("src"), ["edited", "stays", "stays.template", "taken", "tracked"]);
  assertEquals(await project.read("src/taken"), "anew\n");

  await project.remove("src/stays.template");
  await project.bozo("clean");
  assertEquals(await project.list("src"), ["edited", "tracked"]);
});

Deno.test("a file with a password in it stays out of the cache", async () => {
  await using project = await Project.create({
    "bozorc.ts": DEFAULTS,
    "config/.env": "DB_PASSWORD='hunter two'",
    "app.conf.template": "<%= DB_PASSWORD %>",
  });
  await project.bozo("prepare");
  assertEquals(await project.read("app.conf"), "hunter two");
  assertEquals(
    (await project.tryRun("grep", "-rls", "hunter", project.cache, ".bozo", "app.conf")).stdout,
    "app.conf\n",
  );
});

Deno.test("a pattern that matches no template is refused", async () => {
  await using project = await Project.create({ "bozorc.ts": DEFAULTS });
  const run = await project.tryBozo("prepare");
  assertEquals(run.code, 2);
  assertStringIncludes(run.output, 'No template matches "**/*.template"');
});

Deno.test("values that would be misread in silence are named: tabs in YAML, quotes and comments in INI", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc('bozo.prepare("file_templating");'),
    "a.txt.template": "<%= db.host %>|<%= db.name %>|<%= db.link %>",
    "config/default.ini": '[db]\nhost = h ; the server\nname = "shop"\nlink = a=1; b=#2\nunused = "x"\n',
  });
  const { stderr } = await project.bozo("prepare");
  assertEquals(await project.read("a.txt"), 'h ; the server|"shop"|a=1; b=#2');
  assertEquals(stderr.match(/"db\.\w+" keeps [^:]*/g), [
    '"db.host" keeps what looks like a comment',
    '"db.name" keeps its quotes',
  ]);

  await project.write({ "config/development.yaml": "db:\n\thost: elsewhere\n" });
  const run = await project.tryBozo("prepare");
  assertEquals(run.code, 2);
  assertStringIncludes(run.stderr, 'Line 2 of "config/development.yaml" is indented with a tab');
});
