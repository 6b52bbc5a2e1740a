import { join } from "@std/path";
import * as api from "../../mod.ts";
import { createConfiguration } from "../../src/api/configuration.ts";
import { CATALOGUE } from "../../src/builtins/catalogue.ts";
import { BUILD_FLAGS, COMMON_FLAGS } from "../../src/cli/flags.ts";
import { SUBCOMMANDS } from "../../src/cli/subcommands.ts";
import { findFiles } from "../../src/files/find_files.ts";
import { REPOSITORY } from "./project.ts";

/** What the engine calls, as opposed to what a build file does. */
const LIFE_CYCLE = /^(constructor|declare|execute|retrieve|check|deliveries|requiredTools|(pre|post|failed)[A-Z].*)$/;

/** Members that are for subclasses, and no settings. Nothing marks them at run time. */
const PROTECTED = new Set(
  findFiles(REPOSITORY, ["src/builtins", "src/kit/{publishing,runners,testing}"]).flatMap((path) =>
    [...Deno.readTextFileSync(join(REPOSITORY, path)).matchAll(/^ {2}protected (?:\w+ )*(\w+)/gm)].map(([, name]) =>
      name
    )
  ),
);

function membersOf(prototype, until) {
  if (prototype === until) return [];
  return [...Object.getOwnPropertyNames(prototype), ...membersOf(Object.getPrototypeOf(prototype), until)];
}

/** Every name that a build file, a script or a program can rely on, by where it stands. */
export async function publicSurface() {
  const flags = (list) => list.flatMap(({ name, short }) => short ? [`--${name}`, `-${short}`] : `--${name}`);
  const surface = {
    exports: Object.keys(api),
    Runner: membersOf(api.Runner.prototype, Object.prototype),
    ...Object.fromEntries(
      ["ToolRunner", "TestRunner", "Publisher", "PackagePublisher"].map((name) => [
        name,
        Object.getOwnPropertyNames(api[name].prototype),
      ]),
    ),
    Configuration: membersOf(createConfiguration({}), Object.prototype),
    "bozo <step>": flags([...BUILD_FLAGS, ...COMMON_FLAGS]),
  };
  for (const [name, { load }] of Object.entries(SUBCOMMANDS)) surface[`bozo ${name}`] = flags((await load()).flags);
  for (const [kind, page] of Object.entries(CATALOGUE)) {
    for (const [identifier, load] of Object.entries(page)) {
      surface[`${kind} ${identifier}`] = membersOf((await load()).prototype, api.Runner.prototype).filter((name) =>
        !LIFE_CYCLE.test(name) && !PROTECTED.has(name)
      );
    }
  }
  return Object.entries(surface).map(([where, names]) =>
    `${where}: ${[...new Set(names)].filter((name) => name !== "constructor").sort().join(" ")}`.trim()
  );
}
