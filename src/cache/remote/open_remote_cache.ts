import { fromFileUrl, resolve } from "@std/path";
import { ConfigurationError } from "../../platform/errors.ts";
import type { Backend } from "./backend.ts";
import { Client } from "./client.ts";
import { FolderBackend } from "./folder_backend.ts";
import { LatencyBudget } from "./latency_budget.ts";
import type { RemoteCache, RemoteCacheOptions } from "./remote_cache.ts";

const DEFAULT_TIMEOUT_SECONDS = 3;

/** Opens the remote cache at an address. Nothing is asked of it yet, so only a wrong setting is refused. */
export async function openRemoteCache(given: RemoteCacheOptions): Promise<RemoteCache> {
  // A secret that was pasted, or read from a file, often ends in a line break.
  const options = { ...given, url: given.url.trim(), token: given.token?.trim(), key: given.key?.trim() };
  return new Client(await backendFor(options), new LatencyBudget(secondsIn(options.timeout) * 1000), options);
}

async function backendFor({ url, token, root, write }: RemoteCacheOptions): Promise<Backend> {
  const scheme = /^([a-z][a-z\d+.-]+):\/\//i.exec(url)?.[1].toLowerCase();
  if (scheme === undefined) return new FolderBackend(resolve(root, url), { mayCreate: write });
  const parsed = URL.parse(url.replace(/^turbo\+(?=http)/i, ""));
  if (parsed?.protocol === "file:") return new FolderBackend(fromFileUrl(parsed), { mayCreate: write });
  if (parsed?.protocol === "http:" || parsed?.protocol === "https:") {
    const { HttpBackend } = await import("./http_backend.ts");
    return new HttpBackend(parsed, { token, isTurbo: scheme.startsWith("turbo+") });
  }
  // The address is not quoted: it may hold a password that could not be told from the rest.
  const problem = parsed ? `begins with "${scheme}://", which bozo does not speak` : "is not a valid URL";
  throw new ConfigurationError(`The remote cache's address ${problem}`, {
    remedy: "Give BOZO_REMOTE_CACHE or remoteCache() a folder, an http(s):// URL or a turbo+http(s):// URL.",
  });
}

function secondsIn(timeout: string | number | undefined): number {
  const seconds = timeout === undefined || timeout === "" ? DEFAULT_TIMEOUT_SECONDS : Number(timeout);
  if (seconds > 0 && Number.isFinite(seconds)) return seconds;
  throw new ConfigurationError(`The remote cache's timeout "${timeout}" is not a number of seconds above 0`, {
    remedy: "Write it like BOZO_REMOTE_CACHE_TIMEOUT=10.",
  });
}
