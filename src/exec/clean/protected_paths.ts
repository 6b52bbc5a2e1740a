import type { TrackedFiles } from "../../files/tracked_files.ts";
import type { Project } from "../../graph/project.ts";
import { BUILD_FILE_NAMES } from "../../load/find_build_file.ts";
import { relativeTo } from "../../platform/file_system.ts";

/** Whether a relative path belongs to git or bozo, or is no plain one. */
export function isPrivate(path: string): boolean {
  return /(^|\/)(\.{0,2}|\.git|\.bozo)(\/|$)/i.test(path);
}

/**
 * Those of some relative paths that can never be learned outputs. Where git cannot be asked, all count as tracked but those
 * that a run has just `created`.
 */
export async function protectedAmong(
  paths: readonly string[],
  { root, modules, clean }: Project,
  tracked: TrackedFiles,
  created?: ReadonlySet<string>,
): Promise<Set<string>> {
  if (paths.length === 0) return new Set();
  const isKnown = await tracked.load(paths).then(() => true, () => false);
  const isTracked = (path: string): boolean => isKnown ? tracked.of(path) === "tracked" : !created?.has(path);
  const own = new Set([...BUILD_FILE_NAMES, ".bozo.yml", ".bozo.yaml"]);
  for (const path of modules.imported) own.add(relativeTo(root, path));
  return new Set(
    paths.filter((path) => isPrivate(path) || own.has(path) || clean.spared.matches(path) || isTracked(path)),
  );
}
