import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { buildInProcess } from "../support/library.ts";
import { Project } from "../support/project.ts";

/** Registers two compilers that write `text`, with `between` in between, and uses both. */
const buildFile = (text, between = "") => `
import { build, Compilers, Runner } from "bozo";
const QUIET = { debug() {}, info() {}, warn() {}, error() {}, critical() {} };
const writer = (file) => class extends Runner { execute() { Deno.writeTextFileSync(this.root + file, "${text}"); } };
Compilers.register(writer("/first"), "first");
${between}
Compilers.register(writer("/second"), "second");
export default (bozo) => { bozo.compileWith("first"); bozo.compileWith("second"); };`;

const written = (project, folder = ".") => Promise.all(["first", "second"].map((f) => project.read(`${folder}/${f}`)));
const nested = (folder) =>
  `await build({ directory: import.meta.dirname + "/${folder}", step: "compile", logger: QUIET });`;

for (const [how, run] of [["the command", (project) => project.bozo("compile")], ["build()", buildInProcess]]) {
  Deno.test(`a build file that ${how} loads can build another project, and each keeps its classes`, async () => {
    await using project = await Project.create({
      "bozorc.ts": buildFile("outer", nested("inner")),
      "inner/bozorc.ts": buildFile("inner"),
    });
    await run(project);
    assertEquals([await written(project), await written(project, "inner")], [["outer", "outer"], ["inner", "inner"]]);
  });
}

Deno.test("a build file that builds itself is refused", async () => {
  await using project = await Project.create({
    "bozorc.ts": buildFile("outer", nested("inner")),
    "inner/bozorc.ts": buildFile("inner", nested("..")),
  });
  assertStringIncludes((await project.tryBozo("compile")).stderr, "while that build file was loading");
  await assertRejects(() => buildInProcess(project), Error, "while that build file was loading");
});

Deno.test("build files that load at the same time do not see each other's classes", async () => {
  globalThis.arrived = { a: Promise.withResolvers(), b: Promise.withResolvers() };
  const meet = (me, other) => `arrived.${me}.resolve(); await arrived.${other}.promise;`;
  await using a = await Project.create({ "bozorc.ts": buildFile("a", meet("a", "b")) });
  await using b = await Project.create({ "bozorc.ts": buildFile("b", meet("b", "a")) });
  await Promise.all([buildInProcess(a), buildInProcess(b)]);
  assertEquals([await written(a), await written(b)], [["a", "a"], ["b", "b"]]);
});
