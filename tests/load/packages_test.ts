import { assertEquals, assertStringIncludes } from "@std/assert";
import { projectWith } from "../cache/support.ts";
import { BOZO, REPOSITORY } from "../support/project.ts";

const project = (top, files = {}, value = "value") =>
  projectWith(
    `bozo.compileWith(class Write extends Runner {
      declare() { this.inputs("src").outputs("out"); }
      async execute() { Deno.writeTextFileSync(this.root + "/out", ${value}); }
    });`,
    { "src/a.txt": "", "package.json": "{}", "map.json": importMap(), ...files },
    top,
  );

/** Bozo's own imports, as files: Deno then leaves bare names to the project's `node_modules`. */
const importMap = (more = {}) => {
  const names = Object.keys(JSON.parse(Deno.readTextFileSync(`${REPOSITORY}/deno.json`)).imports);
  const own = names.filter((name) => /^(@std|bozo$|ignore$)/.test(name)).map((
    name,
  ) => [name, import.meta.resolve(name)]);
  return JSON.stringify({ imports: { ...Object.fromEntries(own), ...more } });
};
const DENO = [
  Deno.execPath(),
  "run",
  "-A",
  "--no-config",
  "--no-lock",
  "--node-modules-dir=manual",
  "--import-map=map.json",
];

async function compile(project, options = {}) {
  const run = await project.bozo("compile", { bozo: [...DENO, `${REPOSITORY}/cli.ts`], ...options });
  return `${run.statusOf("write")} ${await project.read("out")}`;
}

const manifest = (name, version = "1.0.0") => JSON.stringify({ name, version });
const FROM_OUTER = `import value from "outer";`;
const INSTALLED = {
  "node_modules/outer/package.json": manifest("outer"),
  "node_modules/outer/index.js": `module.exports = require("inner")`,
  "node_modules/inner/package.json": manifest("inner"),
  "node_modules/inner/index.js":
    `module.exports = require("./data.json") + require("fs").readFileSync(__dirname + "/text")`,
  "node_modules/inner/data.json": `"old"`,
  "node_modules/inner/text": "1",
};

Deno.test("an edit or an upgrade of a transitive dependency is a miss, and a clone shares the result", async () => {
  await using first = await project(FROM_OUTER, INSTALLED);
  await using clone = await project(FROM_OUTER, INSTALLED);
  const shared = { env: { BOZO_CACHE_DIR: `${first.sandbox}/shared` } };
  assertEquals([await compile(first, shared), await compile(clone, shared)], ["ran old1", "cached old1"]);
  await first.write({ "node_modules/inner/data.json": `"new"` });
  assertEquals(await compile(first, shared), "ran new1");
  await first.write({ "node_modules/inner/text": "2", "node_modules/inner/package.json": manifest("inner", "1.0.1") });
  assertEquals(await compile(first, shared), "ran new2");
});

Deno.test("a process that holds an outdated package neither restores nor stores", async () => {
  await using held = await project(FROM_OUTER, INSTALLED);
  await held.write({
    "program.ts": `import { build } from "bozo";
      const seen = [];
      for (const data of ["old", "old", "new"]) {
        Deno.writeTextFileSync("node_modules/inner/data.json", JSON.stringify(data));
        const [{ status, reason }] = (await build({ step: "compile" })).runners;
        seen.push(status + " " + /is not cached/.test(reason));
      }
      console.log(seen.join());`,
  });
  assertStringIncludes((await held.run(...DENO, "program.ts")).output, "ran false,cached false,ran true");
  assertEquals(await compile(held), "ran new1");
});

Deno.test("an edit in a linked package is a miss", async () => {
  await using linked = await project(`import value from "mine";`, {
    "node_modules/.keep": "",
    "mine/package.json": JSON.stringify({ name: "mine", main: "a.mjs" }),
    "mine/a.mjs": `export default "old"`,
  });
  Deno.symlinkSync("../mine", `${linked.root}/node_modules/mine`);
  assertEquals([await compile(linked), await compile(linked)], ["ran old", "cached old"]);
  await linked.write({ "mine/a.mjs": `export default "new"` });
  assertEquals(await compile(linked), "ran new");
});

Deno.test("a module behind an import map counts by its content and by where the name leads", async () => {
  const map = (a, b) => importMap({ a, b });
  await using mapped = await project(`import a from "a"; import b from "b"; const value = a + b;`, {
    "map.json": map("./x.ts", "./y.ts"),
    "x.ts": `export { default } from "./z.ts";`,
    "y.ts": `export default "y";`,
    "z.ts": `export default "z";`,
  });
  assertEquals([await compile(mapped), await compile(mapped)], ["ran zy", "cached zy"]);
  await mapped.write({ "z.ts": `export default "Z";` });
  assertEquals(await compile(mapped), "ran Zy");
  await mapped.write({ "map.json": map("./y.ts", "./x.ts") });
  assertEquals(await compile(mapped), "ran yZ");
});

Deno.test("packages from npm leave a runner cached, also one that bozo has loaded itself", async () => {
  await using npm = await project(
    `import { diffChars } from "diff"; import { basename } from "@std/path"; const value = basename("a/b") + diffChars("a", "b").length;`,
  );
  const options = { bozo: BOZO };
  assertEquals([await compile(npm, options), await compile(npm, options)], ["ran b2", "cached b2"]);
});

Deno.test("a run that is the first to load a package is not stored", async () => {
  const lazy = { ...INSTALLED, "node_modules/outer/index.js": `module.exports = () => require("inner")` };
  await using late = await project(FROM_OUTER, lazy, "value()");
  assertEquals([await compile(late), await compile(late)], ["ran old1", "ran old1"]);
});

Deno.test("a module from a URL counts by the content that Deno runs", async () => {
  const files = { "/a.js": `export { default } from "./b.js"`, "/b.js": `export default "old"` };
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    ({ url }) => new Response(files[new URL(url).pathname], { headers: { "content-type": "text/javascript" } }),
  );
  const origin = `http://127.0.0.1:${server.addr.port}`;
  await using remote = await project(`import value from "${origin}/a.js?token=secret";`);
  const reload = { bozo: BOZO.toSpliced(2, 0, "--no-lock", `--reload=${origin}`) };
  assertEquals([await compile(remote, reload), await compile(remote, reload)], ["ran old", "cached old"]);
  files["/b.js"] = `export default "new"`;
  assertEquals(await compile(remote, reload), "ran new");
});
