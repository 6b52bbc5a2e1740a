import { basename, dirname, join, resolve } from "@std/path";
import type { Runner } from "../../api/runner.ts";
import { PRIVATE_NAMES } from "../../files/find_files.ts";
import { readText } from "../../formats/text.ts";
import { entriesOf, leavesRoot, relativeTo } from "../../platform/file_system.ts";
import { inFolder } from "./folders.ts";
import { OUTPUT_RECORDS, TEST_RESULTS } from "./own_files.ts";

/** Resolvers' stores, for which the lock files stand, and what editors and tools write by themselves. */
const NEVER_READ = [
  ...["**/node_modules", "**/vendor/bundle", "**/.bundle/ruby", "**/.yarn/{cache,unplugged,install-state.gz}"],
  ...["**/{.DS_Store,.idea,.vs,.vscode,.nyc_output,.eslintcache,.parcel-cache,.turbo}", "*.log"],
  ...[TEST_RESULTS, OUTPUT_RECORDS],
];

/** Folders that are scratch space if `.gitignore` says so, and might otherwise be source. */
const MAYBE_SCRATCH = ["coverage", "log", "tmp", ".cache"];

/** Declares the whole project as a runner's input: a script or a test can read any file of it. */
export function readsProject(runner: Runner, folder: string): void {
  const scratch = [...new Set([".", folder])].flatMap((place) => {
    const lines = readText(join(runner.root, place, ".gitignore"))?.split("\n") ?? [];
    const ignored = new Set(lines.map((line) => line.trim().replace(/^\/|\/\*?$/g, "")));
    return MAYBE_SCRATCH.filter((name) => ignored.has(name)).map((name) => inFolder(place, name));
  });
  runner.inputs(".", ...[...NEVER_READ, ...scratch].map((pattern) => `!${pattern}`)).envInputs("TZ");
}

/**
 * The inputs for paths that a project depends on. A folder above the root, as the library around an example is, stands
 * for all in it but the root, whose outputs would otherwise be inputs under another name. As in any folder, `.git` and
 * `.bozo` do not count.
 */
export function besideRoot(root: string, paths: readonly string[]): string[] {
  return paths.flatMap((path) => {
    const top = resolve(root, path);
    if (leavesRoot(relativeTo(top, root)) || !leavesRoot(path)) return path;
    const others: string[] = [];
    for (let inner = root; inner !== top; inner = dirname(inner)) {
      const names = entriesOf(dirname(inner)).map(({ name }) => name)
        .filter((name) => name !== basename(inner) && !PRIVATE_NAMES.has(name));
      others.push(...names.map((name) => relativeTo(root, join(dirname(inner), name))));
    }
    return others;
  });
}
