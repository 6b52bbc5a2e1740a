import { assertEquals, assertStringIncludes } from "@std/assert";
import { projectWith } from "../cache/support.ts";
import { BOZO } from "../support/project.ts";

/** A class that writes `value` to `out`, and a built-in that runs none of the user's code. */
const project = (top, files, value = "value") =>
  projectWith(
    `bozo.compileWith("command", (c) => c.label("plain").run("true").inputs("src").outputs());
    bozo.compileWith(class Write extends Runner {
      declare() { this.inputs("src").outputs("out"); }
      async execute() { Deno.writeTextFileSync(this.root + "/out", ${value}); }
    });`,
    { "src/a.txt": "", ...files },
    top,
  );

const REQUIRE = `import { createRequire } from "node:module"; const load = createRequire(import.meta.url);`;
const FROM_CJS = `import value from "./a.cjs";`;

for (
  const [what, top, files, value] of [
    ["CommonJS", FROM_CJS, { "a.cjs": `module.exports = "old"` }],
    ["a require without an extension", FROM_CJS, {
      "a.cjs": `require("fs"); module.exports = require("./lib")`,
      "lib/index.js": `module.exports = "old"`,
    }],
    ["required JSON", FROM_CJS, { "a.cjs": `module.exports = require("./b.json").b`, "b.json": `{ "b": "old" }` }],
    ["imported JSON", `import value from "./a.json" with { type: "json" };`, { "a.json": `"old"` }],
    ["createRequire", `${REQUIRE} const value = load("./a.cjs");`, { "a.cjs": `module.exports = "old"` }],
    ["a require during the run", REQUIRE, { "a.cjs": `module.exports = "old"` }, `load("./a.cjs")`],
    ["an import from CommonJS", FROM_CJS, {
      "a.cjs": `module.exports = () => import("./b.mjs")`,
      "b.mjs": `export default "old"`,
    }, "(await value()).default"],
  ]
) {
  Deno.test(`an edited module is loaded again and is in the key: ${what}`, async () => {
    await using edited = await project(top, files, value);
    const [path, text] = Object.entries(files).at(-1);
    const inProcess = async () => [(await edited.build()).statuses.write, await edited.read("out")];
    assertEquals(await inProcess(), ["ran", "old"]);
    await edited.write({ [path]: text.replace("old", "new") });
    assertEquals([await inProcess(), await inProcess()], [["ran", "new"], ["cached", "new"]]);

    assertEquals((await edited.bozo("compile")).statusOf("write"), "cached");
    await edited.write({ [path]: text.replace("old", "third") });
    await edited.bozo("compile");
    assertEquals(await edited.read("out"), "third");
  });
}

const serve = () =>
  Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => new Response(`export default "served"`, { headers: { "content-type": "text/javascript" } }),
  );

Deno.test("a run that imports a URL is not stored", async () => {
  await using server = serve();
  const url = `http://127.0.0.1:${server.addr.port}/a.js`;
  await using late = await project("", {}, `(await import("${url}?token=secret")).default`);
  const options = { bozo: BOZO.toSpliced(2, 0, "--no-lock") };
  await late.bozo("compile", options);
  const run = await late.bozo("compile", options);
  assertEquals([run.statusOf("plain"), run.statusOf("write"), await late.read("out")], ["cached", "ran", "served"]);
});

Deno.test("requiring an ES module leaves the user's runners uncached", async () => {
  await using opaque = await project(FROM_CJS, {
    "a.cjs": `module.exports = require("./b.mjs").default`,
    "b.mjs": `export default "text"`,
  });
  await opaque.build();
  const { statuses, reasons } = await opaque.build();
  assertEquals(statuses, { plain: "cached", write: "ran" });
  assertStringIncludes(reasons.write, `"./b.mjs"`);
});

Deno.test("text that only looks like an import of a package leaves a runner cached", async () => {
  await using alike = await project('import type { A } from "types"; const value = `\nimport a from "react";`;');
  await alike.bozo("compile");
  assertEquals((await alike.bozo("compile")).statusOf("write"), "cached");
});
