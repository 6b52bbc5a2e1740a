import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { XMLParser, XMLValidator } from "fast-xml-parser";
import { parseTree } from "../../../src/builtins/config/parse_tree.ts";
import { render } from "../../../src/builtins/config/templating/render.ts";
import { parseTemplate } from "../../../src/builtins/config/templating/template.ts";
import { valuesOfTree } from "../../../src/builtins/config/value_tree.ts";
import { parseDotenv } from "../../../src/formats/dotenv.ts";
import { IniDocument } from "../../../src/formats/ini.ts";
import { parseJson } from "../../../src/formats/json.ts";
import { ConfigurationError } from "../../../src/platform/errors.ts";
import { propertyOptions } from "../../support/property.ts";
import { unlessRefused } from "../../support/refusal.ts";

const textOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 14 });
const awkward = textOf(..."a1 \n\t\"'\\<>&-]*/#=$é😀", "]]>", "-->", "*/", "<%", "%>", "&amp;");

function fill(target, template, text) {
  const values = new Map([["v", { text, json: JSON.stringify(text) }]]);
  return render(parseTemplate(template, "t"), { file: "t", target, values, sources: [] });
}

Deno.test("any value reads back from JSON, in a string, as a value and beside comments", async () => {
  const template = `{ /* "*<%= v %>/ */ "a\\\\": "x<%= v %>", // <%= v %>\n "b": <%= v %> }`;
  await fc.assert(
    fc.property(fc.oneof(awkward, fc.string({ unit: "binary" })), (text) => {
      assertEquals(parseJson(fill("a.json", template, text), "a.json"), { "a\\": `x${text}`, b: text });
    }),
    propertyOptions(300),
  );
});

Deno.test("any value reads back from XML, in attributes, text and CDATA and beside comments", async () => {
  const template = `<r a="[<%= v %>]" b='[<%= v %>]'><!--<%= v %>--><t>[<%= v %>]</t><c><![CDATA[[<%= v %>]]]></c></r>`;
  const options = { ignoreAttributes: false, attributeNamePrefix: "", trimValues: false, htmlEntities: true };
  const parser = new XMLParser({ ...options, parseTagValue: false });
  await fc.assert(
    fc.property(awkward, (text) => {
      const xml = fill("a.xml", template, text);
      assertEquals(XMLValidator.validate(xml), true);
      const expected = `[${text}]`;
      assertEquals({ ...parser.parse(xml).r }, { a: expected, b: expected, t: expected, c: expected });
    }),
    propertyOptions(300),
  );
});

const readTree = async (format, text) => valuesOfTree(await parseTree(text, { file: "a", format }), "a");

Deno.test("a list in a JSON file of values is written back as it was spelt, whatever comments stand by it", async () => {
  const number = fc.stringMatching(/^-?(0|[1-9]\d{0,24})(\.\d{1,3})?(e-?\d)?$/);
  const item = fc.oneof(
    number,
    awkward.map((text) => JSON.stringify(text)),
    fc.constantFrom("true", "null", '{"1":1.0}'),
  );
  const comment = fc.constantFrom("", '/* " 1 */', '// 2 " /*\n');
  await fc.assert(
    fc.asyncProperty(fc.array(item), comment, async (items, comment) => {
      const values = await readTree("json", `{ ${comment} "list": [${items.join(`, ${comment}`)}] }`);
      assertEquals(values.get("list").json, `[${items.join()}]`);
    }),
    propertyOptions(200),
  );
});

Deno.test("any JSON, YAML or TOML gives values that JSON can hold, or is refused", async () => {
  const start = fc.constantFrom("", "a: ", "a = ", '{"a":');
  const text = textOf(
    ..."a01.e-:=,[]{}\"'#\n\t ",
    "&a ",
    "*a",
    "<<: ",
    "\n  ",
    "b: ",
    "- ",
    "!!int ",
    ".inf",
    "2024-01-02",
  );
  await fc.assert(
    fc.asyncProperty(fc.constantFrom("json", "yaml", "toml"), start, text, async (format, start, text) => {
      const values = await readTree(format, start + text).catch((e) => assert(e instanceof ConfigurationError, e));
      for (const { json } of values?.values() ?? []) JSON.parse(json);
    }),
    propertyOptions(500),
  );
});

Deno.test("a template is read or refused, and quoted text comes out as it was", async () => {
  await fc.assert(
    fc.property(textOf(..."<%=-#> v\n", "<%", "%>"), (text) => {
      unlessRefused(() => fill("a.txt", text, ""));
      assertEquals(fill("a.txt", text.replaceAll("<%", "<%%"), ""), text);
    }),
    propertyOptions(500),
  );
});

Deno.test("a .env file gives back what was quoted, and anything else is read or refused", async () => {
  const pairs = fc.array(fc.tuple(fc.stringMatching(/^[A-Z_][\w.]{0,5}$/), awkward));
  await fc.assert(
    fc.property(pairs, awkward, (pairs, junk) => {
      const lines = pairs.map(([name, value], i) =>
        i % 2 && !value.includes("'") ? `export ${name} = '${value}' # "` : `${name}=${JSON.stringify(value)}`
      );
      assertEquals([...parseDotenv(lines.join("\n\n"), ".env")], pairs);
      unlessRefused(() => [...parseDotenv(`A=${junk}`, ".env")]);
    }),
    propertyOptions(300),
  );
});

Deno.test("an INI file is unchanged without edits, and reads back as a table of its edits would", async () => {
  const name = fc.constantFrom("a", "b", "c d");
  const lines = fc.array(
    fc.oneof(
      name.map((section) => `[${section}]`),
      fc.tuple(fc.constantFrom("", "\t"), name, fc.constantFrom("=", " = ", " ="), name).map((parts) => parts.join("")),
      fc.constantFrom("", " ", "; note", "# [a]", "a ="),
    ),
  );
  const section = fc.oneof(name, fc.constant(""), textOf(..."a[] ;"));
  const edits = fc.array(
    fc.tuple(section, fc.option(fc.oneof(name, textOf(..."a=[]; "))), fc.option(textOf(..."a =;]\n"))),
  );
  const tableOf = (document) => new Map(document.entries().map((e) => [`${e.section}\n${e.key}`, e.value]));
  await fc.assert(
    fc.property(lines, edits, (lines, edits) => {
      const document = new IniDocument(lines.join("\n"), "a.ini");
      assertEquals(`${document}`, lines.join("\n"));
      const table = tableOf(document);
      for (const [section, key, value] of edits) {
        if (key !== null && value !== null) {
          unlessRefused(() => [document.set(section, key, value), table.set(`${section}\n${key}`, value)]);
          continue;
        }
        document.remove(section, key ?? undefined);
        for (const id of table.keys()) {
          if (key === null ? id.startsWith(`${section}\n`) : id === `${section}\n${key}`) table.delete(id);
        }
      }
      assertEquals([...tableOf(new IniDocument(`${document}`, "a.ini"))].sort(), [...table].sort());
    }),
    propertyOptions(500),
  );
});
