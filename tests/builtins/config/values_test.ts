import { assert, assertEquals, assertRejects, assertStringIncludes, assertThrows } from "@std/assert";
import { readLayers } from "../../../src/builtins/config/layers.ts";
import { readValues } from "../../../src/builtins/config/read_values.ts";
import { render } from "../../../src/builtins/config/templating/render.ts";
import { parseTemplate } from "../../../src/builtins/config/templating/template.ts";
import { valueOfText } from "../../../src/builtins/config/value.ts";
import { encodeText, PLAIN_FORM } from "../../../src/formats/text.ts";
import { ConfigurationError } from "../../../src/platform/errors.ts";
import { Project } from "../../support/project.ts";

const textsOf = (values) => Object.fromEntries([...values].map(([key, { text }]) => [key, text]));

Deno.test("every format gives the same values, however the file was saved", async () => {
  await using project = await Project.create();
  const files = {
    "a.json": `{\n// note\n"db": { "name": "café", "port": 80, "on": true }\n}\n`,
    "a.yaml": "base: &base\n  port: 80\n  name: x\ndb:\n  name: café\n  <<: *base\n  on: true\n",
    "a.toml": `[db]\nname = "café"\nport = 80\non = true\n`,
    "a.ini": "; note\n[db]\nname = café\nport=80\non = true\n",
    "a.env": `# note\nexport db.name="café"\ndb.port = 80 # web\ndb.on=true\n`,
  };
  const forms = [{}, { bom: true }, { encoding: "utf-16be", bom: true }, { encoding: "windows-1252", newline: "\r\n" }];
  for (const [name, text] of Object.entries(files)) {
    for (const form of forms) {
      await project.write({ [name]: encodeText(`\n${text.replaceAll("\n", " \n")}`, { ...PLAIN_FORM, ...form }) });
      const values = await readValues(project.root, name);
      assertEquals(["db.name", "db.port", "db.on"].map((key) => values.get(key)?.json), ['"café"', "80", "true"], name);
    }
  }
});

Deno.test("values keep their spelling, and a later list replaces an earlier one whole", async () => {
  await using project = await Project.create({
    "a.yml": "version: 1.10\nzip: 01234\ncountry: NO\nday: 2024-01-02\nnone:\nlist: [a, b]\n",
    "b.json": `{ "list": ["c"] }`,
    "empty.yml": "# nothing yet\n",
  });
  assertEquals(textsOf(await readLayers(project.root, ["a.yml", "b.json", "empty.yml"])), {
    "version": "1.10",
    "zip": "01234",
    "country": "NO",
    "day": "2024-01-02",
    "none": "",
    "list": undefined,
    "list.0": "c",
  });
});

Deno.test("a number keeps its digits, in text, in JSON and inside a list", async () => {
  const id = "1234567890123456789";
  await using project = await Project.create({
    "a.json": `{ /* 1 */ "id": ${id}, "api": 1.10, "list": [{ "id": ${id} }, "2"] }`,
    "a.yaml": `id: &id ${id}\napi: 1.10\nlist: [{ <<: { id: *id } }, "2"]\nzip: 01234\nhalf: .5\ncommit: 123e456\n`,
    "a.toml": `id = ${id}\n`,
  });
  for (const file of ["a.json", "a.yaml"]) {
    const values = await readValues(project.root, file);
    assertEquals([values.get("id"), values.get("api")], [{ text: id, json: id }, { text: "1.10", json: "1.10" }]);
    assertEquals(values.get("list").json, `[{"id":${id}},"2"]`);
  }
  const yaml = await readValues(project.root, "a.yaml");
  assertEquals(["zip", "half", "commit"].map((key) => yaml.get(key).json), ['"01234"', "0.5", '"123e456"']);
  assertStringIncludes((await readValues(project.root, "a.toml")).get("id").warning, "too long a number");
});

Deno.test("a bad file of values is refused by name, without its text", async () => {
  await using project = await Project.create();
  const aliases = Array.from({ length: 30 }, (_, i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}]`).join("\n");
  for (
    const [name, text, message] of [
      ["a.json", `{ "a": hidden }`, "is not valid JSON"],
      ["a.json", `["hidden"]`, "holds no keys"],
      ["a.json", `{"a":`.repeat(100_000) + "1" + "}".repeat(100_000), "limit of 50 levels"],
      ["a.json", " ".repeat(2_000_000), "past the limit"],
      ["a.yaml", "a: 1\nb: [hidden\nc: 2", "is not valid YAML"],
      ["a.yaml", `a0: &a0 [x]\n${aliases}`, "limit of 100000 values"],
      ["a.yaml", "a: &a\n  b: *a", "limit of 50 levels"],
      ["a.yaml", "[".repeat(100_000), "is not valid YAML"],
      ["a.toml", `a = 1\nb = "hidden`, "is not valid TOML"],
      ["a.toml", `a = 1\nb = hidden`, "is not valid TOML"],
      ["a.toml", `a = ${"[".repeat(100_000)}`, "is not valid TOML"],
      ["a.toml", Array.from({ length: 1001 }, (_, i) => `k${i} = 1`).join("\n"), "limit of 1000 keys"],
      ["a.toml", "[[a]]\nb = 1\n".repeat(10_001), "limit of 10000 keys"],
      ["a.ini", "[a]\nhidden", 'Line 2 of "a.ini"'],
      ["a.env", "A=1\nB='hidden\n", 'Line 2 of "a.env" opens a quote'],
      ["a.env", "hidden", "assigns nothing"],
      ["a.rb", "hidden", "is not known"],
    ]
  ) {
    await project.write({ [name]: text });
    const error = await assertRejects(() => readValues(project.root, name), ConfigurationError, message);
    assertStringIncludes(error.message, name);
    assert(!error.message.includes("hidden"), error.message);
  }
});

Deno.test("a tag is filled in as its place needs, or refused with its line", () => {
  const values = new Map([["v", valueOfText('<"é">')], ["bell", valueOfText("\x07")], ["list", { json: "[1]" }]]);
  const fill = (target, text) => render(parseTemplate(text, "t"), { file: "t", target, values, sources: [] });
  assertEquals(fill("a.xml", "<a><%- v %></a>"), '<a><"é"></a>');
  assertEquals(fill("a.config", "x = <%= v %>"), 'x = <"é">');
  assertEquals(fill("a.any", '<?xml version="1.0"?><%= v %>'), '<?xml version="1.0"?>&lt;&quot;é&quot;&gt;');
  assertEquals(fill("a.json", '// "\n["\\"//", <%= v %>]'), '// "\n["\\"//", "<\\"é\\">"]');
  for (
    const [text, message] of [
      ["\n<%= bell %>", "control character"],
      ["\n<%= list %>", "is a list"],
      ["\n<% if (v) { %>", "names no key"],
      ["\n<%= v", 'no "%>" closes'],
      ["\n<%= constructor %>", "has no value"],
    ]
  ) assertEquals(assertThrows(() => fill("a.xml", text), ConfigurationError, message).place, "t:2");
});
