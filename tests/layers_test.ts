import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import * as api from "../mod.ts";
import { findFiles } from "../src/files/find_files.ts";
import * as blocks from "../src/kit/building_blocks.ts";
import { relativeTo } from "../src/platform/file_system.ts";
import { chainOf, sourceImports } from "./support/import_graph.ts";
import { REPOSITORY } from "./support/project.ts";

/** From the top down. */
const LAYERS = [
  "cli",
  "report",
  "builtins",
  "kit",
  "exec",
  "graph",
  "load",
  "cache",
  "api",
  "files",
  "formats",
  "platform",
];

const IMPORTS = await sourceImports();

const nameOf = ({ from, to }) => `${from} -> ${to}`.replaceAll(/(?<=^| )src\//g, "");

/** `mod.ts` lies above every layer. */
const depthOf = (path) => LAYERS.indexOf(path.split("/")[1]);

const isUpward = ({ from, to }) => depthOf(to) < depthOf(from);

Deno.test("every source file lies in a layer", () => {
  assertEquals(findFiles(REPOSITORY, ["src"]).filter((path) => depthOf(path) < 0), ["src/std.d.ts"]);
});

Deno.test("each layer imports only from those below it", () => {
  assertEquals(new Set(IMPORTS.map(({ kind }) => kind)), new Set(["static", "dynamic", "type"]));
  assertEquals(IMPORTS.filter(isUpward).map(nameOf), []);
});

Deno.test("no files import each other in a circle, even for a type or on demand", () => {
  const byFile = Map.groupBy(IMPORTS, ({ from }) => from);
  const circles = IMPORTS.map(({ from, to }) => chainOf(byFile, to, from)).filter(Boolean);
  assertEquals(circles.map((chain) => [chain.at(-1), ...chain].join(" -> ")), []);
});

/** The names in a file's static imports or re-exports, each with the file that it comes from. */
function namesIn(path, verb) {
  const text = Deno.readTextFileSync(join(REPOSITORY, path));
  return [...text.matchAll(new RegExp(`^${verb} (?:type )?\\{([^}]*)\\} from "(\\.[^"]+)"`, "gm"))].flatMap((
    [, names, specifier],
  ) =>
    [...names.matchAll(/(?:type )?(\w+)(?: as \w+)?/g)].map(([, name]) => ({
      name,
      file: relativeTo(REPOSITORY, join(REPOSITORY, path, "..", specifier)),
    }))
  );
}

const isBuiltIn = (path) => path.startsWith("src/builtins/");

Deno.test("built-ins import nothing of the engine", () => {
  const ofEngine = IMPORTS.filter(({ from, to }) => isBuiltIn(from) && /^src\/(exec|graph|load|cache)\//.test(to));
  assertEquals(ofEngine.map(nameOf), []);
});

Deno.test("of the API, and of whatever can reach a runner, built-ins import only what mod.ts exports", () => {
  const byFile = Map.groupBy(IMPORTS, ({ from }) => from);
  const isGuarded = (file) =>
    !isBuiltIn(file) && (file.startsWith("src/api/") || chainOf(byFile, file, "src/api/runner_state.ts"));
  const exported = namesIn("src/cli/library/exports.ts", "export");
  assertEquals(Object.keys(blocks).filter((name) => api[name] !== blocks[name]), []);
  // The catalogue is no runner: it makes the `Configuration` that mod.ts exports.
  const edges = IMPORTS.filter(({ from, to }) =>
    isBuiltIn(from) && !from.endsWith("/catalogue.ts") && to !== "src/kit/building_blocks.ts" && isGuarded(to)
  );
  assert(edges.length > 100);

  const hidden = edges.flatMap((edge) => {
    const offered = exported.filter(({ file }) => file === edge.to).map(({ name }) => name);
    const taken = namesIn(edge.from, "import").filter(({ file }) => file === edge.to).map(({ name }) => name);
    // Any other form of import takes the whole module.
    return (taken.length > 0 ? taken : ["*"]).filter((name) => !offered.includes(name)).map((name) =>
      `${nameOf(edge)}: ${name}`
    );
  });
  assertEquals(hidden, []);
});

/** Source without its template literals' text, where generated code may stand. */
const SOURCES = findFiles(REPOSITORY, ["src/*/**/*.ts"]).map((path) => ({
  path,
  text: Deno.readTextFileSync(join(REPOSITORY, path)).replace(/^\s*(\/\/|\/?\*).*$/gm, "").replace(
    /`(?:[^`\\]|\\.)*`/gs,
    "``",
  ),
}));

Deno.test("one module starts processes, one speaks HTTP, and only reporters and subcommands print", () => {
  const users = (pattern) => {
    const paths = SOURCES.filter(({ text }) => pattern.test(text)).map(({ path }) => path);
    assert(paths.length > 0, `${pattern} no longer matches any source`);
    return paths;
  };
  assertEquals(users(/new Deno\.Command\(/), [
    "src/platform/process.ts",
    "src/platform/process_group.ts",
    "src/platform/process_table.ts",
  ]);
  assertEquals(users(/(?<![.\w#])fetch\(\w+,/).filter((path) => !path.startsWith("src/platform/http")), []);
  const printers = users(/\bconsole\.\w+\(|\bprint\("std/);
  assertEquals(printers.filter((path) => !/^src\/(cli|report)\//.test(path)), []);
});

Deno.test("built-ins share state through sharedState() alone, and use no symbol to reach a runner's own", () => {
  const hidden = /\bWeak(Map|Set)\b|\bglobalThis\b|\bSymbol\.for\b|\bgetOwnPropertySymbols\b|^(export )?let /m;
  assertEquals(SOURCES.filter(({ path, text }) => isBuiltIn(path) && hidden.test(text)).map(({ path }) => path), []);
});
