import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import { CATALOGUE } from "../src/builtins/catalogue.ts";
import { BASE_VARIABLES } from "../src/cache/variables.ts";
import { BUILD_FLAGS, COMMON_FLAGS } from "../src/cli/flags.ts";
import { SUBCOMMANDS } from "../src/cli/subcommands.ts";
import { findFiles } from "../src/files/find_files.ts";
import { testWith } from "./support/needs.ts";
import { Project, REPOSITORY } from "./support/project.ts";

const PAGES = Object.fromEntries(
  findFiles(REPOSITORY, ["README.md", "docs/*.md"]).map((
    path,
  ) => [path, Deno.readTextFileSync(join(REPOSITORY, path))]),
);

Deno.test("every TypeScript example in the docs type-checks", async () => {
  const files = {};
  for (const [path, text] of Object.entries(PAGES)) {
    for (const [n, [, code]] of [...text.matchAll(/^```ts\n([^]*?)^```/gm)].entries()) {
      // An example that starts with its file's name can be imported by the others of its page.
      const name = /^\/\/ (\S+\.ts)\n/.exec(code)?.[1] ?? `example_${n + 1}.ts`;
      const whole = /^(import|export) /m.test(code);
      files[`${path}/${name}`] = whole
        ? code.replace(/^\/\/\/ <reference.*/m, "")
        : `declare const bozo: import("bozo").Configuration;\n${code}\nexport {};`;
    }
  }
  assert(Object.keys(files).length > 30);
  await using project = await Project.create(files);
  await project.run(Deno.execPath(), "check", "--config", join(REPOSITORY, "deno.json"), ...Object.keys(files));
});

testWith("actionlint")("actionlint accepts the docs' recipes for GitHub Actions, and bozo's own workflow", async () => {
  const recipeOf = (page) => /GitHub Actions[^\n]*\n\n```yaml\n([^]*?)^```/m.exec(PAGES[page])[1];
  const steps = recipeOf("docs/ci-servers.md").replace(/^(?=.)/gm, "      ");
  const files = {
    "fleet.yml": recipeOf("docs/fleet.md"),
    "steps.yml": `on: push\njobs:\n  build:\n    runs-on: self-hosted\n    steps:\n${steps}`,
  };
  await using project = await Project.create(files);
  await project.run("actionlint", ...Object.keys(files), join(REPOSITORY, ".github/workflows/ci.yml"));
});

Deno.test("the docs name every built-in, flag, command and base variable, and the README every page", () => {
  const missing = (page, names) => names.filter((name) => !PAGES[page].includes(name));
  const identifiers = Object.values(CATALOGUE).flatMap(Object.keys).filter((name) => name !== "download");
  assertEquals(missing("docs/build-file.md", identifiers.map((name) => `\`${name}\``)), []);
  assertEquals(missing("docs/command-line.md", [...BUILD_FLAGS, ...COMMON_FLAGS].map(({ name }) => `--${name}`)), []);
  assertEquals(missing("docs/command-line.md", Object.keys(SUBCOMMANDS).map((name) => `\`${name}`)), []);
  assertEquals(
    missing("docs/caching.md", BASE_VARIABLES.filter((name) => !name.endsWith("_proxy")).map((name) => `\`${name}\``)),
    [],
  );
  assertEquals(missing("README.md", Object.keys(PAGES).filter((path) => path.startsWith("docs/"))), []);
});
