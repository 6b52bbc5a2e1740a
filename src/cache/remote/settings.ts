import type { BuildContext } from "../../api/context.ts";
import type { RemoteCacheOptions } from "../../api/definition.ts";
import type { Store } from "../store.ts";
import type { RemoteCache } from "./remote_cache.ts";

/** The remote cache that the variables, or else the settings, ask for. Its code is loaded only if there is one. */
export async function remoteCacheFor(
  context: BuildContext,
  given: RemoteCacheOptions | undefined,
  { store, signal }: { store: Store; signal: AbortSignal },
): Promise<RemoteCache | undefined> {
  const { root, env, globalParams, secrets } = context;
  const url = env.BOZO_REMOTE_CACHE?.trim() || given?.url;
  if (!url) return undefined;
  const [token, key] = [env.BOZO_REMOTE_CACHE_TOKEN || given?.token, env.BOZO_REMOTE_CACHE_KEY || given?.key];
  for (const secret of [token, key, URL.parse(url)?.password]) if (secret) secrets.add(secret);
  const { openRemoteCache } = await import("./open_remote_cache.ts");
  return await openRemoteCache({
    url,
    token: token || undefined,
    key: key || undefined,
    write: env.BOZO_REMOTE_CACHE_WRITE
      ? env.BOZO_REMOTE_CACHE_WRITE.trim() === "1"
      : given?.write ?? globalParams.buildServer,
    timeout: env.BOZO_REMOTE_CACHE_TIMEOUT,
    root,
    store,
    signal,
    warn: (message) => context.emit({ type: "log", level: "warn", message }),
    onProgress: (what, done, total) =>
      context.emit({ type: "progress", progress: { what, done, total, unit: "bytes" } }),
  });
}
