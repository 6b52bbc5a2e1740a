import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { testWith } from "../../support/needs.ts";
import { Project } from "../../support/project.ts";

/** It checks only if the types are real: each expected error must be one. */
const TYPED = `/// <reference path="./bozo.d.ts" />
import { Compilers, type Configuration, ConfigurationError, Runner } from "bozo";

class Greeter extends Runner {
  name(name: string): this {
    if (!name) throw new ConfigurationError("No name", { remedy: "Give one." });
    return this;
  }
  async execute(): Promise<void> {
    const { stdout } = await this.executeCommand("echo", ["echo", \`\${this.version.major}\`], { capture: true });
    this.logInfo(stdout + (await this.projectFacts()).authors.join());
  }
}
Compilers.register(Greeter);

export default function (bozo: Configuration): void {
  bozo.compileWith(Greeter, (greeter) => greeter.name("you").label("greet"));
  bozo.compileWith("greeter", (greeter) => greeter.name("you"));
  bozo.compileWith("msbuild", (msbuild) => msbuild.configuration("Debug").timeout(60));
  bozo.testWith("npm", (npm) => npm.script("unit").cwd("web").coverage(80));
  bozo.postPublish("announce", (announce) => announce.feed("feed.xml"));
  // @ts-expect-error: no such setting
  bozo.packageWith("manual", (manual) => manual.tilte("Manual"));
  // @ts-expect-error: not a number
  bozo.packageWith("manual", (manual) => manual.manSection("7"));
  // @ts-expect-error: no such method
  bozo.compileUsing("msbuild");
}
`;

Deno.test("a Deno project checks, lints, formats and tests as before, and its build file has real types", async () => {
  await using project = await Project.create({
    "deno.json": "{}\n",
    "mod_test.ts": 'Deno.test("passes", () => {});\n',
  });
  await project.bozo("init");

  for (const command of [["check"], ["test"], ["lint"], ["fmt", "--check"]]) await project.run("deno", ...command);
  await project.write({ "bozorc.ts": TYPED });
  await project.run("deno", "check", "bozorc.ts");

  // The file itself asks not to be checked, which could hide a name that it does not declare.
  await project.write({ "bozo.d.ts": (await project.read("bozo.d.ts")).replace("// @ts-nocheck", "") });
  await project.run("deno", "check", "bozorc.ts", "bozo.d.ts");
});

testWith("npm")("a TypeScript project compiles as before, and tsc knows the build file's types", async () => {
  const scripts = { build: "tsc", test: "node --test lib/a.test.js" };
  await using project = await Project.create({
    "package.json": JSON.stringify({ private: true, scripts, devDependencies: { typescript: "5.9.3" } }),
    "tsconfig.json": '{\n  "compilerOptions": { "outDir": "lib", "rootDir": "src", "lib": ["es5"] }\n}\n',
    "src/a.test.ts": 'declare const require: any;\nrequire("node:test").test("passes", () => {});\n',
  });

  assertStringIncludes((await project.bozo("init")).stdout, "update  tsconfig.json");
  assertEquals((await project.bozo("test")).statusOf("npm-3"), "ran");
  assertEquals(await project.list("lib"), ["a.test.js"]);

  const declarations = await project.read("bozo.d.ts");
  assert(!/\bDeno\.|\bimport\(|from "/.test(declarations.replace(/\/\*[^]*?\*\//g, "")));
  await project.write({ "bozorc.ts": TYPED, "bozo.d.ts": declarations.replace("// @ts-nocheck", "") });
  await project.run(
    "node_modules/.bin/tsc",
    "--noEmit",
    "--strict",
    "--target",
    "es2022",
    "--skipDefaultLibCheck",
    "bozorc.ts",
  );
});
