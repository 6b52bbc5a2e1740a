import type { CacheSettings } from "../api/settings.ts";
import type { Invocation } from "./arguments.ts";
import { projectFolder } from "./project_folder.ts";

/** The settings that say where the cache is and how large it may grow. The build file is not loaded for them. */
export async function cacheSettings(invocation: Invocation): Promise<{ root: string; settings: CacheSettings }> {
  const { root, settings } = await projectFolder(invocation);
  return { root, settings: settings.cache };
}
