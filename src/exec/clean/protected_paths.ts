import type { TrackedFiles } from "../../files/tracked_files.ts";
import { BUILD_FILE_NAMES } from "../../load/find_build_file.ts";
import type { LoadedBuild } from "../../load/load.ts";
import { relativeTo } from "../../platform/file_system.ts";

/** Whether a relative path belongs to git or bozo, or is no plain one. */
export function isPrivate(path: string): boolean {
  return /(^|\/)(\.{0,2}|\.git|\.bozo)(\/|$)/i.test(path);
}

/** Those of some relative paths that can never be learned outputs. Where git cannot be asked, that is all of them. */
export async function protectedAmong(
  paths: readonly string[],
  { root, modules }: LoadedBuild,
  tracked: TrackedFiles,
): Promise<Set<string>> {
  if (paths.length === 0 || !await tracked.load(paths).then(() => true, () => false)) return new Set(paths);
  const own = new Set([...BUILD_FILE_NAMES, ".bozo.yml", ".bozo.yaml"]);
  for (const path of modules.imported) own.add(relativeTo(root, path));
  return new Set(paths.filter((path) => isPrivate(path) || own.has(path) || tracked.of(path) === "tracked"));
}
