import { assert, assertEquals } from "@std/assert";
import { dirname, join } from "@std/path";
import { relativeTo } from "../src/system/files.ts";
import { findFiles } from "../src/system/find_files.ts";
import { REPOSITORY } from "./support/project.ts";

const MAY_IMPORT = {
  cli: ["library", "report", "runners", "engine", "cache", "core", "project", "system"],
  library: ["report", "runners", "engine", "core", "system", "mod.ts"],
  report: ["core", "system"],
  runners: ["core", "project", "system"],
  engine: ["core", "cache", "project", "system"],
  cache: ["system"],
  core: ["project", "system"],
  project: ["system"],
  system: [],
};

/** Source without its template literals' text, where generated code may stand. */
const SOURCES = findFiles(REPOSITORY, ["src/*/**/*.ts"]).map((path) => ({
  path,
  text: Deno.readTextFileSync(join(REPOSITORY, path)).replace(/^\s*(\/\/|\/?\*).*$/gm, "").replace(
    /`(?:[^`\\]|\\.)*`/gs,
    "``",
  ),
}));

Deno.test("each layer imports only from those below it", () => {
  const imports = SOURCES.flatMap(({ path, text }) =>
    [...text.matchAll(/(?:from |import\(|import )"(\.\.?\/[^"]+)"/g)].map(([, specifier]) => {
      const [from, to] = [path, relativeTo(REPOSITORY, join(dirname(path), specifier))].map((file) =>
        file.split("/")[1] ?? file
      );
      return { path, specifier, allowed: from === to || MAY_IMPORT[from].includes(to) };
    })
  );
  assert(imports.length > 100);
  assertEquals(imports.filter(({ allowed }) => !allowed), []);
});

Deno.test("one module starts processes, one speaks HTTP, and only reporters and subcommands print", () => {
  const users = (pattern) => {
    const paths = SOURCES.filter(({ text }) => pattern.test(text)).map(({ path }) => path);
    assert(paths.length > 0, `${pattern} no longer matches any source`);
    return paths;
  };
  assertEquals(users(/new Deno\.Command\(/), [
    "src/system/process.ts",
    "src/system/process_group.ts",
    "src/system/process_table.ts",
  ]);
  assertEquals(users(/(?<![.\w#])fetch\(\w+,/).filter((path) => !path.startsWith("src/system/http")), []);
  const printers = users(/\bconsole\.\w+\(|\bprint\("std|\bprintSoon\b/);
  assertEquals(printers.filter((path) => !/^src\/(cli|report)\//.test(path)), ["src/system/stdio.ts"]);
});
