import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import { Project, REPOSITORY } from "../support/project.ts";

const WINDOWS = Deno.build.os === "windows";

const FILES = {
  "bozorc.ts": `import { Compilers, type Configuration, Runner } from "bozo";
import { greeting } from "./lib/greeting.ts";

class Greet extends Runner {
  execute(): void {
    Deno.writeTextFileSync("build/greeting.txt", greeting("single file"));
  }
}
Compilers.register(Greet);

export default function (bozo: Configuration): void {
  bozo.compileWith("greet", (greet) => greet.inputs("lib").outputs("build/greeting.txt"));
  bozo.testWith("command", (c) => c.shell("echo the shell ran").inputs("lib"));
  bozo.packageWith("zip", (zip) => zip.from("build"));
  bozo.packageWith("tar", (tar) => tar.from("build"));
  bozo.packageWith("manual");
}`,
  "lib/greeting.ts": "export const greeting = (name: string): string => `Hello, ${name}!`;",
  "README.md": "# smoke\n\nA project for a smoke test.\n",
  ".bozo.yml": "author: The smoke test\n",
  "VERSION": "1.0.0\n",
};

Deno.test("the single file builds a project with no Node, no Deno and an empty environment", async () => {
  await using project = await Project.create(FILES);
  const file = join(project.sandbox, "a folder", WINDOWS ? "bozo.exe" : "bozo");
  const method = Deno.env.get("SINGLE_FILE_METHOD") ?? "self-extracting";
  const build = await project.run(
    Deno.execPath(),
    "task",
    "--cwd",
    REPOSITORY,
    "--config",
    join(REPOSITORY, "deno.json"),
    "build",
    "--output",
    file,
    "--method",
    method,
    {
      env: { HOME: Deno.env.get("HOME") },
    },
  );
  assertMatch(build.stdout, method === "compile" ? /with deno compile/ : /as a self-extracting file/);

  const temporary = join(project.sandbox, "tmp");
  await Deno.mkdir(temporary);
  project.env = WINDOWS
    ? { SystemRoot: Deno.env.get("SystemRoot"), PATH: `${Deno.env.get("SystemRoot")}\\System32`, TEMP: temporary }
    : { PATH: join(project.sandbox, "nothing"), TMPDIR: temporary };
  const bozo = (...args) => project.bozo(...args, { bozo: [file] });

  // Two first starts at once must not trip over each other's unpacking.
  const [version] = await Promise.all([bozo("--version"), bozo("--version")]);
  assertMatch(version.stdout, /^bozo \d+\.\d+\.\d+\n$/);
  assertStringIncludes((await bozo("package")).stdout, "\nthe shell ran");
  assertEquals(await project.read("build/greeting.txt"), "Hello, single file!");
  assert(await project.exists("dist/smoke-1.0.0.zip") && await project.exists("dist/manual/index.html"));
  assertEquals(new Set(Object.values((await bozo("package")).statuses)), new Set(["cached"]));

  if (!WINDOWS) {
    await project.write({
      "other.ts": `export default (bozo) => bozo.testWith("command", (c) => c.shell('echo "[$DENO_DIR]"'));`,
    });
    assertStringIncludes((await bozo("test", "--config", "other.ts")).stdout, "\n[]\n");
    project.env.DENO_DIR = join(project.sandbox, "deno");
    assertStringIncludes((await bozo("test", "--config", "other.ts")).stdout, `\n[${project.env.DENO_DIR}]\n`);
  }

  if (Deno.build.os === "linux") {
    await project.write({
      "observed.ts":
        `export default (bozo) => bozo.testWith("command", (c) => c.shell("read -r _ <VERSION").observe());`,
    });
    for (const status of ["ran", "cached"]) {
      assertEquals(Object.values((await bozo("test", "--config", "observed.ts")).statuses), [status]);
    }
  }

  await project.write({ "lib/greeting.ts": "\nthrow new Error('edited');\nexport const greeting = String;" });
  const failed = await project.tryBozo("compile", { bozo: [file] });
  assertEquals([failed.code, failed.summary.error.place], [2, "lib/greeting.ts:2"]);
});
