import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { build } from "../../mod.ts";
import { STEPS } from "../../src/api/steps.ts";
import { RESERVED_NAMES } from "../../src/api/subcommand.ts";
import { SUBCOMMANDS } from "../../src/cli/subcommands.ts";
import { serve } from "../builtins/release/server.ts";
import { bozorc, Project } from "../support/project.ts";

const SAY = "class Say extends Runner { execute() {} }";
const say = (label) => `bozo.compileWith(Say, (say) => say.label("${label}"));`;

/** Builds in this process. `log` collects the warnings. */
function compile(project, log = []) {
  const logger = { debug() {}, info() {}, warn: (text) => log.push(text), error() {}, critical() {} };
  return build({ directory: project.root, step: "compile", env: project.env, logger });
}
const labels = async (project, log) => (await compile(project, log)).runners.map(({ label }) => label);

Deno.test("a plugin keeps its place without being awaited, may need others, and is applied once", async () => {
  await using project = await Project.create({
    "plugins/base.ts": bozorc(`bozo.plugin("./main.ts"); ${say("base")}`, SAY),
    "plugins/main.ts": bozorc(
      `await bozo.plugin("./base.ts"); ${say("main")}
      bozo.version("0.1.0");
      bozo.project({ name: "by-plugin", licenses: ["MIT"] });
      bozo.withHook(class extends Runner {
        async postCompile() {
          const { name, licenses, version } = await this.projectFacts();
          this.logInfo(["facts", name, licenses, version].join(" "));
        }
      });`,
      `${SAY}\nCompilers.register(class Command extends Runner { execute() { this.logInfo("replaced"); } });`,
    ),
    "bozorc.ts": bozorc(
      `${say("first")}
      bozo.plugin("./plugins/main.ts");
      bozo.compileWith("command");
      bozo.version("2.0.0");
      bozo.project({ name: "own" });
      bozo.plugin(inline);
      bozo.plugin(inline);
      bozo.plugin(base);
      bozo.plugin(new URL("./plugins/base.ts", import.meta.url));
      ${say("last")}`,
      `import * as base from "./plugins/base.ts";\n${SAY}\nconst inline = (bozo) => { ${say("inline")} };`,
    ),
  }, { name: "a #1 100% [x]" });
  const order = ["first", "base", "main", "command", "inline", "last"];

  const run = await project.bozo("compile");
  assertEquals(Object.keys(run.statuses), order);
  assertStringIncludes(run.output, "replaced");
  assertStringIncludes(run.output, "facts own MIT 2.0.0");
  assertEquals(await labels(project), order);
});

Deno.test("the code of a plugin, and of what it imports, is in the key of its runners", async () => {
  await using project = await Project.create({
    ".bozo.yml": "plugins: [tools/stamp.ts]",
    "tools/word.ts": 'export const word = "one";',
    "tools/stamp.ts": bozorc(
      'bozo.compileWith(Stamp, (s) => s.inputs("in.txt").outputs("build/out"));',
      `import { word } from "./word.ts";
      class Stamp extends Runner { execute() { Deno.writeTextFileSync(this.root + "/build/out", word); } }`,
    ),
    "in.txt": "",
    "bozorc.ts": bozorc(""),
  });
  await project.bozo("compile");
  assertEquals((await project.bozo("compile")).statusOf("stamp"), "cached");

  await project.write({ "tools/word.ts": 'export const word = "two";' });
  assertEquals((await project.bozo("compile")).statusOf("stamp"), "ran");
  assertEquals(await project.read("build/out"), "two");
});

Deno.test("a user's plugin that fails is a warning and leaves nothing behind; the project's is an error", async () => {
  await using project = await Project.create({
    "../home/.bozo.yml": "plugins: [absent.ts, throws.ts, syntax.ts, unknown.ts, plain.ts, good.ts]",
    "../home/throws.ts": bozorc(`${say("half")} bozo.clean("kept.txt"); throw new Error("no luck");`, SAY),
    "../home/syntax.ts": "export default (",
    "../home/unknown.ts": bozorc('bozo.compileWith("nothing_such");'),
    "../home/plain.ts": "export const a = 1;",
    "../home/good.ts": bozorc(say("good"), SAY),
    "bozorc.ts": bozorc(say("own"), SAY),
    "kept.txt": "",
  });
  const log = [];
  assertEquals(await labels(project, log), ["good", "own"]);
  assertEquals(await project.exists("kept.txt"), true);
  const causes = [
    "There is no plugin",
    "The plugin failed: no luck",
    "syntax error",
    "No compiler named",
    "default export",
  ];
  assertEquals(log.length, causes.length, log.join("\n"));
  causes.forEach((cause, i) => assertStringIncludes(log[i], cause));

  await project.write({ ".bozo.yml": "plugins:\n  - ~/throws.ts\n" });
  assertEquals((await assertRejects(() => compile(project), Error, "no luck")).place, "../home/throws.ts:5");
  await project.write({ ".bozo.yml": "\nplugins: [absent.ts]\n" });
  const run = await project.tryBozo("compile");
  assertEquals(run.code, 2);
  assertStringIncludes(run.output, "at .bozo.yml:2");
});

Deno.test("a wrong call in the build file is an error with its line", async () => {
  await using server = serve(() => new Response("export default () => {};"));
  await using project = await Project.create({ "late.ts": bozorc('await null; bozo.compileWiht("command");') });
  for (
    const [call, message, place = "bozorc.ts:5"] of [
      ['bozo.plugin("./absent.ts");', 'There is no plugin "./absent.ts"'],
      [`bozo.plugin("${server.url}/p.ts");`, "is not a local file"],
      ["bozo.plugin(42);", "plugin() was given 42"],
      ["bozo.plugin(class extends Runner {});", "plugin() was given"],
      ['bozo.plugin("./late.ts");', "The plugin failed: bozo.compileWiht is not a function", "late.ts:5"],
      ['bozo.subcommand("test", { run() {} });', "is one of bozo's own"],
      ['bozo.subcommand("mine", () => {});', "has no run function"],
    ]
  ) {
    await project.write({ "bozorc.ts": bozorc(call) });
    const error = await assertRejects(() => compile(project), Error, message);
    assertEquals([error.name, error.place], ["ConfigurationError", place]);
  }
  assertEquals(server.requests, []);
});

Deno.test("the names that no plugin may take are those of the steps, the subcommands and help", () => {
  assertEquals(
    RESERVED_NAMES.toSorted(),
    [...STEPS, ...Object.keys(SUBCOMMANDS).filter((name) => !SUBCOMMANDS[name].yields), "help"].sort(),
  );
});

Deno.test("a plugin's subcommand has words, flags, help and an exit code, even with no build file", async () => {
  await using project = await Project.create({
    "../home/.bozo.yml": "plugins: [greet.ts]",
    "../home/greet.ts": bozorc(`bozo.subcommand("greet", {
      description: "Greet someone",
      usage: "NAME",
      flags: [{ name: "loud", short: "l" }, { name: "word", value: "WORD", description: "What to say" }],
      async run({ words, flags }) {
        if (words.length === 0) throw new Error("refused " + bozo.secret("GREETING"));
        console.log(JSON.stringify([words, flags, bozo.environment, (await bozo.facts()).name]));
        return 3;
      },
    });`),
  });
  const args = ["-C", "project", "greet", "you", "-l", "--word", "hi", "-e", "live", "--", "-C"];
  const run = await project.tryBozo(...args, { cwd: project.sandbox });
  assertEquals([run.code, JSON.parse(run.stdout)], [3, [["you", "-C"], { loud: true, word: "hi" }, "live", "project"]]);

  await project.write({ "bozorc.ts": bozorc('bozo.subcommand("ship", { description: "Ship it", run() {} });') });
  assertStringIncludes((await project.bozo("--help")).stdout, "  greet NAME  Greet someone\n  ship        Ship it\n");
  assertStringIncludes(
    (await project.bozo("greet", "--help")).stdout,
    "Usage: bozo greet NAME [options]\n\nGreet someone.",
  );
  const failure = await project.tryBozo("greet", { env: { GREETING: "open-sesame" } });
  assertEquals([failure.code, failure.output.includes("open-sesame")], [1, false]);
  assertStringIncludes(failure.stderr, '"bozo greet" failed: refused');
  assertStringIncludes((await project.tryBozo("gret")).stderr, 'Did you mean "greet"?');

  await project.write({ "bozorc.ts": "export default (" });
  assertStringIncludes((await project.tryBozo("tset")).stderr, 'Did you mean "test"?');
  const help = await project.bozo("--help");
  assertStringIncludes(help.stdout, "Usage: bozo <step>");
  assertStringIncludes(help.stderr, "The project does not load");
});
