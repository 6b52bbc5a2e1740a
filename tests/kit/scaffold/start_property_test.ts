import { assert, assertEquals } from "@std/assert";
import { parse } from "@std/jsonc";
import * as fc from "fast-check";
import { fillTemplate, valuesFor } from "../../../src/builtins/scaffold/fill_template.ts";
import { targetsOf } from "../../../src/builtins/scaffold/find_make.ts";
import { formatBuildFile } from "../../../src/kit/scaffold/build_file.ts";
import { readStatements } from "../../../src/kit/scaffold/ruby_source.ts";
import { translate } from "../../../src/kit/scaffold/translate.ts";
import { withExcluded } from "../../../src/kit/scaffold/tsconfig.ts";
import { propertyOptions } from "../../support/property.ts";

/** Runs the translation of some Ruby, and returns the calls that it makes after `observe`. */
async function callsOf(ruby) {
  const text = formatBuildFile((await translate(ruby, () => undefined)).lines);
  const calls = [];
  const recorder = new Proxy({}, {
    get: (_, method) => (...args) => {
      calls.push([method, ...args.filter((arg) => typeof arg !== "function")]);
      args.find((arg) => typeof arg === "function")?.(recorder);
    },
  });
  new Function("bozo", text.slice(text.indexOf("void {") + 5))(recorder);
  return calls.slice(1);
}

const PIECES = [
  "\n",
  "\n",
  " ",
  "'",
  '"',
  "#",
  "\\",
  "(",
  ")",
  "[",
  "]",
  "{",
  "}",
  ",",
  ";",
  " do |n|",
  "end",
  "if a",
  "<<A",
  "A",
];
const anyRuby = fc.array(
  fc.oneof(fc.constantFrom(...PIECES, "=begin", "test_with :a", "n.b 1", "\u2028"), fc.string({ maxLength: 3 })),
  { maxLength: 40, size: "max" },
)
  .map((pieces) => pieces.join(""));

Deno.test("any text is cut into statements that lose no line, and translates to code that runs", async () => {
  await fc.assert(
    fc.asyncProperty(anyRuby, async (ruby) => {
      assertEquals(readStatements(ruby).flatMap(({ source }) => source).join("\n").trimEnd(), ruby.trimEnd());
      await callsOf(ruby);
    }),
    propertyOptions(1000),
  );
});

Deno.test("any string arrives as it was written", async () => {
  await fc.assert(
    fc.asyncProperty(fc.oneof(anyRuby, fc.string({ unit: "binary" })), async (text) => {
      const [single, double] = [text.replace(/['\\]/g, "\\$&"), text.replace(/["\\#]/g, "\\$&")];
      const ruby = `test_with :a do |n|\n  n.set_it '${single}', "${double}"\nend`;
      assertEquals(await callsOf(ruby), [["testWith", "a"], ["setIt", text, text]]);
    }),
    propertyOptions(),
  );
});

Deno.test("nothing inside other Ruby becomes a registration, and what follows it still does", async () => {
  const wrappers = [
    ["if a", "end"],
    ["x = unless a", "end"],
    ["while a do", "end"],
    ["%w[a b].each do |name|", "end"],
    ["list.each { |name|", "}"],
    ["def name=(a)", "end"],
    ["def short = 1\nmodule A", "end # if"],
    ["case a\nwhen /'/ then b if c", "end"],
    ["begin\ntext = <<~TEXT\n end'\n TEXT", "end while a"],
    ["begin\n=begin\nend\n=end", "end"],
  ];
  await fc.assert(
    fc.asyncProperty(fc.array(fc.constantFrom(...wrappers), { minLength: 1 }), async (chosen) => {
      const ruby = chosen.reduce((inner, [open, close]) => `${open}\n${inner}\n${close}`, "publish_with :inner");
      assertEquals(await callsOf(`${ruby}\nwith_hook :after`), [["withHook", "after"]]);
    }),
    propertyOptions(),
  );
});

Deno.test("a Makefile's goals are found among its variables and recipes", async () => {
  const goals = fc.stringMatching(/^[a-z][a-z-]{0,8}$/);
  const noise = fc.constantFrom(
    "A := b:c",
    "A = b:c",
    "A ::= b",
    "\techo a: b",
    ".PHONY: a",
    "%.o: %.c",
    "A = \\\nb: c",
    "",
  );
  await fc.assert(
    fc.property(fc.array(fc.tuple(noise, goals, fc.constantFrom(":", " : a", ":: b"))), (rules) => {
      const text = rules.map(([before, goal, rest]) => `${before}\n${goal}${rest}\n`).join("");
      assertEquals(targetsOf(text), rules.map(([, goal]) => goal));
    }),
    propertyOptions(),
  );
});

Deno.test("any name gives identifiers that compilers take, and stays text in JSON and in a path", async () => {
  await fc.assert(
    fc.property(fc.oneof(fc.string({ minLength: 1 }), fc.string({ unit: "grapheme", minLength: 1 })), (name) => {
      const values = valuesFor(name, { year: 2026 });
      assert(/^[A-Z][A-Za-z\d]*$/.test(values.pascalName) && /^[a-z\d][a-z\d._-]*$/.test(values.slug), name);
      const [file] = fillTemplate(
        [{ path: "{{name}}/a.json", content: new TextEncoder().encode('"{{name}}"') }],
        values,
      );
      assertEquals([JSON.parse(new TextDecoder().decode(file.content)), file.path.split("/").length], [name, 2]);
    }),
    propertyOptions(),
  );
});

Deno.test("any tsconfig.json gains its exclusions, and loses nothing", async () => {
  const texts = fc.constantFrom("a", "}", "{", "//", "/*", '"exclude": [', "\\");
  const lists = fc.record({ exclude: fc.array(texts), include: fc.array(texts) }, { requiredKeys: [] });
  const comments = fc.constantFrom("", '// { "exclude": [\n', "/* } */");
  await fc.assert(
    fc.property(lists, lists, comments, fc.nat(2), (inner, outer, comment, indent) => {
      const text = comment + JSON.stringify({ inner, ...outer }, null, indent);
      const exclude = ["new", ...outer.exclude ?? ["implied"]];
      assertEquals(parse(withExcluded(text, ["new"], ["implied"])), { ...parse(text), exclude });
    }),
    propertyOptions(),
  );
});
