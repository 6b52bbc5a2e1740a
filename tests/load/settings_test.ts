import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import { readSettings } from "../../src/load/read_settings.ts";
import { bozorc, Project, REPOSITORY } from "../support/project.ts";
import { SAVED_FORMS } from "../support/saved_forms.ts";

const USER = "../home/.bozo.yml";
const read = (project, warnings = []) => readSettings(project.root, project.env, (text) => warnings.push(text));

Deno.test("the project's settings overlay the user's, and paths start at the file that names them", async () => {
  await using project = await Project.create({
    [USER]: `author: Test <test@example.com>
exclude: ["*.swp"]
templates: ~/kits
mail: { host: localhost, port: 465, to: a@example.com, tls: implicit, ca: ca.pem }
cache: { maxSize: 1 GB, remote: { url: "https://cache.example", token: users-own } }
plugins: [mine.ts]
`,
    ".bozo.yml": "exclude: [vendor]\nmail:\n  port: 587\n  user:\ncache:\n  remote: ../shared\nplugins: ./ours.ts\n",
  });
  assertEquals(await read(project), {
    author: "Test <test@example.com>",
    exclude: ["vendor"],
    templates: join(project.home, "kits"),
    mail: { host: "localhost", port: 587, to: ["a@example.com"], tls: "implicit", ca: join(project.home, "ca.pem") },
    cache: { maxSize: "1 GB", remote: { url: join(project.sandbox, "shared") } },
    plugins: [
      { path: join(project.home, "mine.ts"), required: false, place: "~/.bozo.yml:6" },
      { path: project.path("ours.ts"), required: true, place: ".bozo.yml:7" },
    ],
  });
});

Deno.test("settings read the same however they were saved, and an empty file is none", async () => {
  await using project = await Project.create({ [USER]: "# Nothing yet\n" });
  const defaults = { exclude: [], templates: join(project.home, ".bozo", "templates"), cache: {}, plugins: [] };
  assertEquals(await read(project), defaults);
  const pasted = (text) => text.replaceAll("  ", "\t").replaceAll(": ", ":\u00a0");
  for (const [form, save] of Object.entries({ ...SAVED_FORMS, pasted })) {
    await project.write({ ".Bozo.YML": save("author: Café\n\nmail:\n  port: 25\n") });
    assertEquals(await read(project), { ...defaults, author: "Café", mail: { port: 25 } }, form);
  }
});

Deno.test("a wrong value is refused with its place, and is never shown", async () => {
  await using project = await Project.create();
  const aliases = Array.from({ length: 60 }, (_, i) => `  - &a${i + 1} [*a${i}, *a${i}, *a${i}]`).join("\n");
  for (
    const [text, message, place] of [
      ["author: a\nmail:\n  port: hunter2\n", '"mail.port"', ".bozo.yml:3"],
      ["mail:\n  passwordVariable: hunter2!\n", '"mail.passwordVariable"', ".bozo.yml:2"],
      ["mail: { tls: false }\n", '"mail.tls"', ".bozo.yml:1"],
      ["cache:\n  maxSize: lots\n", "is not a size", ".bozo.yml:2"],
      ["cache:\n  remote:\n    token: hunter2\n", '"cache.remote.url"', ".bozo.yml:2"],
      ["author: a\nauthor: hunter2\n", "is not valid YAML", ".bozo.yml:2"],
      ["exclude:\n  - *.hunter\n", "is not valid YAML", ".bozo.yml:2"],
      ["- hunter2\n", "holds no settings", ".bozo.yml"],
      [`exclude:\n  - &a0 x\n${aliases}\n`, "more than 32 aliases", ".bozo.yml"],
      [`author: &a ${"x".repeat(100_000)}\n? [${"*a,".repeat(5000)}]\n: 1`, "more than 32 aliases", ".bozo.yml"],
      [`\nexclude: [${"a,".repeat(1001)}]`, '"exclude"', ".bozo.yml:2"],
      [Array.from({ length: 1001 }, (_, i) => `k${i}: 1\n`).join(""), "holds no settings", ".bozo.yml"],
      [`exclude: ${"[".repeat(100_000)}`, "nested too deeply", ".bozo.yml"],
      ["#".repeat(300_000), "past the limit", undefined],
    ]
  ) {
    await project.write({ ".bozo.yml": text });
    const error = await assertRejects(() => read(project), Error, message);
    assertEquals([error.name, error.place], ["ConfigurationError", place]);
    assert(!`${error.message} ${error.remedy}`.includes("hunter2"), error.message);
  }
});

Deno.test("a build warns of unknown keys, and takes its cache and author from the settings", async () => {
  await using project = await Project.create({
    [USER]: "author: Test\nexlude: [a]\ncache:\n  directory: store\n  maxsize: 1 GB\n",
    "bozorc.ts": bozorc(`
      console.log("by", (await bozo.facts()).authors[0]);
      bozo.compileWith("command", (c) => c.shell("echo 1 > build/a").inputs("bozorc.ts").outputs("build/a"));`),
  });
  delete project.env.BOZO_CACHE_DIR;

  const { output } = await project.bozo("compile");
  assertStringIncludes(output, 'Unknown setting "exlude" at ~/.bozo.yml:2. Did you mean "exclude"?');
  assertStringIncludes(output, 'Unknown setting "cache.maxsize" at ~/.bozo.yml:5. Did you mean "maxSize"?');
  assertStringIncludes(output, "by Test\n");
  const { folder, entries } = JSON.parse((await project.bozo("cache", "info", "--json")).stdout);
  assertEquals([folder, entries], [join(project.home, "store"), 1]);
});

Deno.test("the start of a build imports neither the YAML parser nor the kit", async () => {
  await using project = await Project.create();
  const { stdout } = await project.run(
    Deno.execPath(),
    "info",
    "--json",
    "--config",
    join(REPOSITORY, "deno.json"),
    join(REPOSITORY, "cli.ts"),
  );
  const { modules, roots } = JSON.parse(stdout);
  const loaded = new Set(roots);
  for (const url of loaded) {
    const { dependencies = [] } = modules.find(({ specifier }) => specifier === url) ?? {};
    for (const { code, isDynamic } of dependencies) if (code && !isDynamic) loaded.add(code.specifier);
  }
  assertEquals(
    [...loaded].filter((url) => /\/src\/(kit|load\/read_settings)|yaml/.test(url)).map((url) => url.split("/").at(-1)),
    ["read_settings.ts"],
  );
});
