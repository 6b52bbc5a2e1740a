import { fromFileUrl, join, toFileUrl } from "@std/path";
import { findFiles } from "../../src/files/find_files.ts";
import { relativeTo } from "../../src/platform/file_system.ts";
import { REPOSITORY } from "./project.ts";

/** Every import between source files, as Deno resolves it. Paths start at the repository. */
export async function sourceImports() {
  const paths = findFiles(REPOSITORY, ["mod.ts", "src/**/*.ts"]);
  const pathOf = (url) => url?.startsWith("file:") ? relativeTo(REPOSITORY, fromFileUrl(url)) : undefined;
  const modules = await modulesReachedFrom(paths);
  return modules.filter(({ specifier }) => paths.includes(pathOf(specifier))).flatMap((module) => {
    if (module.error) throw new Error(module.error);
    return (module.dependencies ?? []).map(({ code, type, isDynamic }) => ({
      from: pathOf(module.specifier),
      to: pathOf((code ?? type)?.specifier),
      kind: !code ? "type" : isDynamic ? "dynamic" : "static",
    })).filter(({ to }) => paths.includes(to));
  });
}

async function modulesReachedFrom(paths) {
  const entry = await Deno.makeTempFile({ suffix: ".ts" });
  try {
    await Deno.writeTextFile(entry, paths.map((path) => `import "${toFileUrl(join(REPOSITORY, path))}";\n`).join(""));
    const args = ["info", "--json", "--config", join(REPOSITORY, "deno.json"), entry];
    const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), { args }).output();
    if (!success) throw new Error(`deno info failed:\n${new TextDecoder().decode(stderr)}`);
    return JSON.parse(new TextDecoder().decode(stdout)).modules;
  } finally {
    await Deno.remove(entry);
  }
}

/** The files along the shortest chain of imports from `start` to `goal`, if there is one. */
export function chainOf(imports, start, goal) {
  const chains = new Map([[start, [start]]]);
  for (const [file, chain] of chains) {
    if (file === goal) return chain;
    for (const { to } of imports.get(file) ?? []) if (!chains.has(to)) chains.set(to, [...chain, to]);
  }
}
