import { assertEquals, assertThrows } from "@std/assert";
import { Version } from "../../src/api/version.ts";
import { canonical, NotDataError } from "../../src/load/canonical.ts";
import { projectWith } from "../cache/support.ts";

// deno-fmt-ignore
const samples = () => [
  undefined, null, "null", 0, -0, 0n, "0", NaN, true, Symbol("a"), "a,b", ["a", "b"], ["a,b"], [], [undefined], Array(1),
  Object.assign([], { a: 1 }), {}, Object.create(null), { a: undefined }, { a: 1, b: 2 }, { b: 2, a: 1 },
  { [Symbol("a")]: 1 }, Object.defineProperty({}, "a", { value: 1 }), { a: 1 }, new Map([["a", 1]]), new Map([["a", 2]]),
  new Set(["a"]), new Set([["a", 1]]), new Date(0), new Date(1), /a/, /a/i, new URL("file:///a"), new URL("file:///b"),
  Uint8Array.of(1), Int8Array.of(1), Uint8Array.of(1, 2).subarray(1), new Version("1.0.0-a"), new Version("1.0.0-b"),
  () => 1, () => 2, class { static a = 1; }, Object.assign(() => 1, { a: 1 }),
];

Deno.test("different data has different text, and equal data the same", () => {
  const texts = samples().map((value) => canonical(value));
  assertEquals([...new Set(texts)], texts);
  assertEquals(samples().map((value) => canonical(value)), texts);
  const twice = {};
  assertEquals(canonical([twice, twice]), canonical([{}, {}]));
});

Deno.test("what may hide state is refused, at any depth", () => {
  const circular = {};
  circular.self = [circular];
  for (
    const [value, what] of [
      [new (class Options {})(), "an instance of Options"],
      [new (class Table extends Map {})(), "an instance of Table"],
      [Promise.resolve(), "an instance of Promise"],
      [Object.defineProperty({}, "a", { get: () => Deno.exit(1) }), "an object with a getter"],
      [Object.create({ a: 1 }), "an object with a prototype of its own"],
      [new Proxy({}, {}), "a Proxy"],
      [circular, "circular data"],
    ]
  ) assertThrows(() => canonical({ deep: new Map([[1, [value]]]) }), NotDataError, what);
});

const TOP = `
class Options { #mode; constructor(mode) { this.#mode = mode; } get mode() { return this.#mode; } }
class Write extends Runner {
  #options;
  options(options) { this.#options = options; }
  arrow = (options) => { this.#options = options; };
  set setter(options) { this.#options = options; }
  declare() { this.inputs("src").outputs("out"); }
  execute() { Deno.writeTextFileSync(this.root + "/out", (this.field ?? this.#options).mode); }
}`;

for (
  const [call, reason] of [
    ["c.options(new Options(mode))", `"options" holds an instance of Options`],
    ["c.options({ get mode() { return mode; } })", `"options" holds an object with a getter`],
    ["c.field = new Options(mode)", `"field" holds an instance of Options`],
    [`c.valueInput("v", new Options(mode)).options({ mode })`, `"v" holds an instance of Options`],
    ["c.options({ mode })"],
    ["c.arrow({ mode })"],
    ["c.setter = { mode }"],
    ["c.field = { mode }"],
    ["{ const given = {}; c.options(given); given.mode = mode; }"],
  ]
) {
  Deno.test(`a setting is ${reason ? "not cached" : "keyed"}: ${call}`, async () => {
    const body = `const { mode } = globalThis; bozo.compileWith(Write, (c) => { ${call} });`;
    await using project = await projectWith(body, undefined, TOP);
    for (const [mode, status] of [["debug", "ran"], ["release", "ran"], ["release", reason ? "ran" : "cached"]]) {
      // Not by `env`, whose reads are keyed too.
      globalThis.mode = mode;
      const { statuses, reasons } = await project.build();
      assertEquals([statuses.write, await project.read("out")], [status, mode]);
      if (reason) assertEquals(reasons.write, `${reason}, and only plain data can be cached`);
    }
  });
}
