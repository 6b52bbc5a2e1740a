import { basename, dirname, join, resolve } from "@std/path";
import { PRIVATE_NAMES } from "../../files/find_files.ts";
import { entriesOf, leavesRoot, relativeTo } from "../../platform/file_system.ts";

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
