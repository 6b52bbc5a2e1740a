import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import { findFiles } from "../src/files/find_files.ts";
import { chainOf, sourceImports } from "./support/import_graph.ts";
import { REPOSITORY } from "./support/project.ts";

/** Imports from a higher layer. Remove lines, and add none. */
const KNOWN_UPWARD = [
  "cache/cache_parts.ts -> exec/build.ts",
  "cache/cache_parts.ts -> load/late_changes.ts",
  "cache/caching.ts -> exec/build.ts",
  "cache/caching.ts -> exec/clean/cleaner.ts",
  "cache/caching.ts -> exec/output_area.ts",
  "cache/caching.ts -> graph/plan.ts",
  "cache/caching.ts -> load/instances.ts",
  "cache/caching.ts -> load/late_changes.ts",
  "cache/conditions.ts -> load/load.ts",
  "cache/doubts.ts -> graph/plan.ts",
  "cache/inputs.ts -> exec/build.ts",
  "cache/inputs.ts -> exec/output_area.ts",
  "cache/inputs.ts -> graph/claims.ts",
  "cache/inputs.ts -> graph/plan.ts",
  "cache/key_values.ts -> exec/build.ts",
  "cache/key_values.ts -> exec/session.ts",
  "cache/key_values.ts -> graph/plan.ts",
  "cache/key_values.ts -> load/instances.ts",
  "cache/key_values.ts -> load/canonical.ts",
  "cache/lingering.ts -> graph/claims.ts",
  "cache/lingering.ts -> graph/plan.ts",
  "cache/lookup.ts -> exec/output_area.ts",
  "cache/lookup.ts -> graph/plan.ts",
  "cache/observation.ts -> exec/session.ts",
  "cache/observation.ts -> graph/plan.ts",
  "cache/prediction.ts -> exec/output_area.ts",
  "cache/prediction.ts -> exec/run_runner.ts",
  "cache/prediction.ts -> graph/plan.ts",
  "cache/products.ts -> exec/output_area.ts",
  "cache/products.ts -> graph/plan.ts",
  "cache/runner_key.ts -> exec/tools.ts",
  "cache/runner_key.ts -> graph/plan.ts",
  "cache/turn.ts -> exec/output_area.ts",
  "cache/turn.ts -> graph/plan.ts",
  "cache/turn.ts -> load/canonical.ts",
  "cache/turn.ts -> load/instances.ts",
  "exec/run_steps.ts -> kit/checks/manifest_check.ts",
  "graph/plan.ts -> exec/clean/patterns.ts",
  "graph/plan.ts -> exec/hooks.ts",
  "graph/plan.ts -> exec/tools.ts",
  "load/load.ts -> exec/recorder.ts",
];

/** Imports within a layer that close a circle. Remove lines, and add none. */
const KNOWN_CIRCULAR = [
  "cache/conditions.ts -> cache/cache_parts.ts",
  "cache/key_values.ts -> cache/cache_parts.ts",
  "exec/clean/cleaner.ts -> exec/build.ts",
  "graph/claims.ts -> graph/plan.ts",
  "graph/selection.ts -> graph/plan.ts",
];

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
  assertEquals(IMPORTS.filter(isUpward).map(nameOf).sort(), KNOWN_UPWARD.toSorted());
});

Deno.test("no files import each other in a circle, even for a type or on demand", () => {
  // A circle through several layers has an upward import, which the test above refuses.
  const imports = IMPORTS.filter((edge) => !isUpward(edge));
  const others = imports.filter((edge) => !KNOWN_CIRCULAR.includes(nameOf(edge)));
  const circlesIn = (edges) => {
    const byFile = Map.groupBy(edges, ({ from }) => from);
    return edges.map((edge) => ({ name: nameOf(edge), chain: chainOf(byFile, edge.to, edge.from) }))
      .filter(({ chain }) => chain);
  };
  assertEquals(circlesIn(others).map(({ chain }) => [chain.at(-1), ...chain].join(" -> ")), []);

  const circular = circlesIn(imports).map(({ name }) => name);
  assertEquals(KNOWN_CIRCULAR.filter((name) => !circular.includes(name)), [], "These close no circle: remove them");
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
  const printers = users(/\bconsole\.\w+\(|\bprint\("std|\bprintSoon\b/);
  assertEquals(printers.filter((path) => !/^src\/(cli|report)\//.test(path)), ["src/platform/stdio.ts"]);
});
