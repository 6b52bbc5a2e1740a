import { join, resolve } from "@std/path";
import type { PartialEnv } from "./env.ts";
import { variableOf } from "./programs.ts";

/** The user's home folder, if the environment names one. */
export function homeFolder(env: PartialEnv, os: string = Deno.build.os): string | undefined {
  return variableOf(env, os === "windows" ? "USERPROFILE" : "HOME", os) || undefined;
}

/** Where the system wants bozo's cache, if the environment says enough to tell. */
export function userCacheFolder(env: PartialEnv, os: string = Deno.build.os): string | undefined {
  const home = homeFolder(env, os);
  const local = os === "windows" ? variableOf(env, "LOCALAPPDATA", os) : env.XDG_CACHE_HOME;
  if (local) return join(local, "bozo");
  return home && (os === "darwin" ? join(home, "Library", "Caches", "bozo") : join(home, ".cache", "bozo"));
}

/** Where bozo keeps what it shares between projects: `BOZO_CACHE_DIR`, the setting, or the user's cache folder. */
export function cacheFolder(root: string, env: PartialEnv, setting?: string): string {
  return resolve(root, env.BOZO_CACHE_DIR || setting || userCacheFolder(env) || ".bozo/cache");
}
