import { assert, assertEquals, assertMatch } from "@std/assert";
import { walkSync } from "@std/fs";
import { projectWith } from "./support.ts";

// Enough for earlier runners to share a part of the key.
const COUNT = 60;
const NUMBERS = Array.from({ length: COUNT }, (_, i) => i);

const COPIER = `class Copier extends Runner {
  number = 0;
  execute() {
    const folder = this.root + "/p" + this.number;
    Deno.mkdirSync(folder + "/out");
    Deno.copyFileSync(folder + "/src/a", folder + "/out/a");
  }
}`;

function manyRunners({ each = "", after = "" } = {}) {
  const body = `
  for (let i = 0; i < ${COUNT}; i++) {
    bozo.compileWith(Copier, (c) => {
      c.number = i;
      c.label("p" + i).inputs("p" + i + "/src").outputs("p" + i + "/out")${each};
    });
  }
  ${after}`;
  return projectWith(body, Object.fromEntries(NUMBERS.map((i) => [`p${i}/src/a`, `text ${i}`])), COPIER);
}

const ran = ({ statuses }) => NUMBERS.filter((i) => statuses[`p${i}`] === "ran");
const entryOf = (project, { runners }, i) => `${project.cache}/v1/entries/${runners[i].key}.json`;

Deno.test("among many hits, each runner gets its own result, and only the changed ones run", async () => {
  await using project = await manyRunners({ each: ".uses()" });
  assertEquals(ran(await project.build()), NUMBERS);
  await project.write({ "p20/src/a": "new", "p21/src/a": "newer", "p45/out/a": "tampered" });
  await project.remove("p50/out");
  assertEquals(ran(await project.build()), [20, 21]);
  await project.write({ "p20/src/a": "text 20" });
  assertEquals(ran(await project.build()), []);
  for (const i of NUMBERS) assertEquals(await project.read(`p${i}/out/a`), await project.read(`p${i}/src/a`));
});

Deno.test("a changed output reaches every later runner that does not say what it uses", async () => {
  await using project = await manyRunners();
  await project.build();
  await project.write({ "p40/src/a": "new" });
  assertEquals(ran(await project.build()), NUMBERS.slice(40));
});

Deno.test("among many hits, a damaged or missing entry costs only its own runner, and each hit counts as a use", async () => {
  await using project = await manyRunners();
  const { summary } = await project.bozo("compile");
  for (const i of NUMBERS) Deno.utimeSync(entryOf(project, summary, i), 1000, 1000);
  Deno.writeTextFileSync(entryOf(project, summary, 25), "{");
  Deno.removeSync(entryOf(project, summary, 50));

  const result = await project.bozo("compile");
  assertEquals(NUMBERS.filter((i) => result.statusOf(`p${i}`) === "ran"), [25, 50]);
  assertMatch(result.stderr, /^warning: p25: The stored result is damaged[^\n]*\n$/);
  for (const i of NUMBERS) assert(Deno.statSync(entryOf(project, summary, i)).mtime > 2_000_000, `p${i}`);
});

// The function sends the signal as the first key is worked out. All that follows is restored without a wait.
for (const [what, runners, files] of [["many hits", 400, 1], ["a restore of many small files", 1, 6000]]) {
  Deno.test(`an interrupt is heard during ${what}`, async () => {
    await using project = await projectWith(
      `for (let i = 0; i < 60; i++) bozo.compileWith(Maker, (c) => c.label("w" + i).inputs("src").outputs().uses());
      bozo.compileWith(Maker, (c) => c.inputs("src").outputs().uses().valueInput("signal", () => {
        if (Deno.env.get("STOP")) Deno.kill(Deno.pid, "SIGINT");
      }));
      for (let i = 0; i < ${runners}; i++) {
        bozo.compileWith(Maker, (c) => { c.folder = "out" + i; c.label(c.folder).inputs("src").outputs(c.folder).uses(); });
      }
      bozo.testWith(class After extends Runner { execute() { console.log("it went on"); } });`,
      undefined,
      `class Maker extends Runner {
        execute() {
          if (!this.folder) return;
          Deno.mkdirSync(this.folder);
          for (let i = 0; i < ${files}; i++) Deno.writeTextFileSync(this.folder + "/" + i, "text");
        }
      }`,
    );
    await project.bozo("compile");
    for (let i = 0; i < runners; i++) await project.remove("out" + i);
    const { code, stdout } = await project.tryBozo("test", { env: { STOP: "1" } });
    assertEquals([code, stdout.includes("it went on")], [130, false]);
  });
}

Deno.test("the checkout's state grows in step with the number of test runners that have outputs", async () => {
  const bytesFor = async (count) => {
    await using project = await projectWith(
      `for (let i = 0; i < ${count}; i++) {
        bozo.testWith(Writer, (w) => { w.file = "build/" + i; w.inputs("src").outputs(w.file); });
      }`,
      undefined,
      `class Writer extends Runner { execute() { Deno.writeTextFileSync(this.root + "/" + this.file, this.file); } }`,
    );
    await project.build();
    return [...walkSync(project.path(".bozo"), { includeDirs: false })]
      .reduce((sum, { path }) => sum + Deno.statSync(path).size, 0);
  };
  const [few, many] = [await bytesFor(COUNT), await bytesFor(4 * COUNT)];
  assert(few > 0 && many < 5 * few, `${few} bytes, then ${many}`);
});
