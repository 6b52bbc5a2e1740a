import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { bozorc, Project } from "../support/project.ts";

const command = (settings) => `bozo.compileWith("command", (c) => c.run("true")${settings});`;

/** What is wrong, the files, what the message says, and the arguments. */
const MISTAKES = [
  ["no build file", {}, /No bozorc.ts in .*\n.*bozo init/],
  [
    "a syntax error",
    { "bozorc.ts": "\nexport default (bozo) => {\n  let = = 1;\n};" },
    /syntax error.*\n +at bozorc.ts:3\n/,
  ],
  ["a throw", { "bozorc.ts": 'type A = 1;\n\nthrow new Error("no luck");' }, /no luck\n +at bozorc.ts:3\n/],
  [
    "a throw in a local module",
    {
      "bozorc.ts": 'export { default } from "./ci/setup.ts";',
      "ci/setup.ts": "export default () => {\n  undefined.x;\n};",
    },
    /at ci\/setup.ts:2\n/,
  ],
  ["a missing module", { "bozorc.ts": 'import "./gone.ts";' }, /gone.ts" was not found\n +at bozorc.ts/],
  ["no default export", { "bozorc.ts": "export const a = 1;" }, /has no default export\n.*\n.*export default/],
  [
    "an unknown identifier",
    { "bozorc.ts": bozorc('bozo.publishWith("rsnyc");') },
    /No publisher named "rsnyc"\n +at bozorc.ts:5\n +Did you mean "rsync"/,
  ],
  [
    "an identifier of another step",
    { "bozorc.ts": bozorc('bozo.compileWith("timing");') },
    /It is a hook, for bozo.withHook/,
  ],
  [
    "an unknown method",
    { "bozorc.ts": bozorc('bozo.compilewith("command");') },
    /at bozorc.ts:5\n +Did you mean "compileWith"/,
  ],
  ["an unknown setting", { "bozorc.ts": bozorc(command('.ouputs("a")')) }, /Did you mean "outputs"/],
  [
    "a class with no execute",
    { "bozorc.ts": bozorc("bozo.testWith(class Idle extends Runner {});") },
    /"idle" has no execute method/,
  ],
  [
    "a class that is no Runner",
    { "bozorc.ts": bozorc("", "Compilers.register(class Plain { execute() {} });") },
    /extends Runner\n +at bozorc.ts:3/,
  ],
  [
    "a command with nothing to run",
    { "bozorc.ts": bozorc('bozo.compileWith("command");') },
    /nothing to run\n +at bozorc.ts:5/,
  ],
  ["a wrong time-out", { "bozorc.ts": bozorc(command('.timeout("5")')) }, /timeout\(\) was given "5"/],
  ["a label used twice", { "bozorc.ts": bozorc(command('.label("a")').repeat(2)) }, /Two runners have the label "a"/],
  [
    "an unknown label in uses",
    { "bozorc.ts": bozorc(command('.label("first")') + command('.uses("frist")')) },
    /Did you mean "first"/,
  ],
  ["an empty VERSION", { "bozorc.ts": bozorc(""), "VERSION": " \n" }, /VERSION is empty/],
  [
    "clean outside the project",
    { "bozorc.ts": bozorc('bozo.clean("..");') },
    /lies outside the project\n +at bozorc.ts:5/,
  ],
  ["clean outside by a wildcard", { "bozorc.ts": bozorc('bozo.clean("{a,../b}");') }, /lies outside the project/],
  ["clean of everything", { "bozorc.ts": bozorc('bozo.clean("**/*");') }, /covers the project's root/],
  ["clean of the build file", { "bozorc.ts": bozorc('bozo.clean("*.ts");') }, /covers the build file "bozorc.ts"/],
  ["an output outside", { "bozorc.ts": bozorc(command('.outputs("/tmp/x")')) }, /lies outside the project/],
  ["the root as an output", { "bozorc.ts": bozorc(command('.outputs(".")')) }, /covers the project's root/],
  ["an output in .git", { "bozorc.ts": bozorc(command('.outputs(".git/hooks")')) }, /covers .git/],
  ["the build file as an output", { "bozorc.ts": bozorc(command('.outputs("bozo*")')) }, /covers the build file/],
  [
    "an output over its input",
    { "bozorc.ts": bozorc(command('.inputs("src/*.c").outputs("src")')) },
    /covers its own input/,
  ],
  [
    "a wildcard over its input",
    { "bozorc.ts": bozorc(command('.inputs("src").outputs("src/*")')) },
    /covers its own input/,
  ],
  [
    "a shared output",
    { "bozorc.ts": bozorc(command('.outputs("out/a.o")') + command('.outputs("out/*.o")')) },
    /also claimed by "command-2"/,
  ],
  [
    "an output that holds all of a wildcard's files",
    { "bozorc.ts": bozorc(command('.inputs("**/*.c").outputs("src")')), "src/a.c": "" },
    /covers its own input/,
  ],
  [
    "an input that a parallel runner writes",
    {
      "bozorc.ts": bozorc(`bozo.parallel(() => { ${command('.outputs("build/a")') + command('.inputs("build")')} });`),
    },
    /may run at the same time[^]*uses\("command"\)/,
  ],
  ["a switch with a value", {}, /--build-server takes no value/, ["test", "--build-server=0"]],
  ["an unknown step", { "bozorc.ts": bozorc("") }, /No step or command named "tset"\n +Did you mean "test"/, ["tset"]],
  ["two steps", {}, /both steps/, ["clean", "test"]],
  ["an unknown flag", {}, /No flag named "--qiet"\n +Did you mean "--quiet"/, ["test", "--qiet"]],
  ["a flag with no value", {}, /--environment needs a value/, ["-e", "test", "clean", "--environment"]],
  ["a parameter with no value", {}, /--param NAME=VALUE/, ["test", "-p", "name"]],
  ["a missing folder", {}, /There is no folder "gone"/, ["test", "-C", "gone"]],
  ["a wrong number of jobs", {}, /--jobs needs a whole number/, ["test", "-j", "many"]],
  ["an unknown label for --only", { "bozorc.ts": bozorc(command("")) }, /Did you mean "command"/, [
    "test",
    "--only",
    "comand",
  ]],
];

for (const [name, files, message, args = ["compile"]] of MISTAKES) {
  Deno.test(`${name} gets exit 2 and one message, and nothing is deleted`, async () => {
    await using project = await Project.create({ ...files, "build/kept": "" });
    const run = await project.startBozo(...args.length > 1 ? ["-v", ...args] : args).done;
    assertMatch(run.stderr, message);
    assertEquals([run.code, run.stdout, run.stderr.match(/^error/gm).length], [2, "", 1]);
    assert(!/^\s+at .*file:/m.test(run.stderr), `no stack:\n${run.stderr}`);
    assert(await project.exists("build/kept"));
  });
}

Deno.test("a ConfigurationError from execute exits with 2, and is in the summary", async () => {
  const top = `class Greeter extends Runner { execute() { throw new ConfigurationError("Nobody to greet"); } }`;
  await using project = await Project.create({
    "bozorc.ts": bozorc("bozo.compileWith(Greeter, (g) => g.retries(2));", top),
  });
  const run = await project.tryBozo("compile");
  assertEquals([run.code, run.stderr], [2, 'error: Nobody to greet\n  in "greeter" (compile) at bozorc.ts:3\n']);
  assertEquals(run.runner("greeter").reason, "Nobody to greet");
});

Deno.test("a build file reads the same however it was saved", async () => {
  const text =
    'export default (bozo: { compileWith: Function }) =>\n  bozo.compileWith("command", (c) => c.run("echo", "café €"));\n';
  const utf16 = (text) => [...text].flatMap((c) => [c.charCodeAt(0) & 255, c.charCodeAt(0) >> 8]);
  const forms = [
    "\ufeff" + text.replaceAll("\n", "\r\n"),
    new Uint8Array(utf16("\ufeff" + text)),
    new Uint8Array(utf16(text)),
    new Uint8Array([...text].map((c) => c === "€" ? 0x80 : c.charCodeAt(0))),
  ];
  await using project = await Project.create();
  for (const form of forms) {
    await project.write({ "bozorc.ts": form });
    assertStringIncludes((await project.bozo("compile")).stdout, "\ncafé €\n");
  }
});
