import { dirname, fromFileUrl, join, resolve } from "@std/path";
import { statOf } from "../platform/file_system.ts";

const METADATA = "\n// denoCacheMetadata=";

/** Where Deno keeps what it has downloaded. */
export function denoFolder(): string {
  const { DENO_DIR, XDG_CACHE_HOME, LOCALAPPDATA = "", HOME = "" } = Deno.env.toObject();
  const caches = Deno.build.os === "windows"
    ? LOCALAPPDATA
    : join(HOME, Deno.build.os === "darwin" ? "Library/Caches" : ".cache");
  return resolve(DENO_DIR || join(XDG_CACHE_HOME || caches, "deno"));
}

/** The bytes that Deno runs for a URL, which no hook is shown, as Latin-1. Throws if they are not in its cache. */
export function downloadedModule({ protocol, hostname, port, pathname, search }: URL): string | undefined {
  if (Deno.build.standalone || mayBeVendored()) return undefined;
  const name = process.getBuiltinModule("node:crypto").hash("sha256", pathname + search);
  const file = join(denoFolder(), "remote", protocol.slice(0, -1), port ? `${hostname}_PORT${port}` : hostname, name);
  const text = process.getBuiltinModule("node:fs").readFileSync(file, "latin1");
  return text.includes(METADATA) ? text.slice(0, text.lastIndexOf(METADATA)) : undefined;
}

/** A program with `"vendor": true` runs its own copies, which people edit. */
function mayBeVendored(): boolean {
  const isVendoring = (folder: string): boolean =>
    !!statOf(join(folder, "vendor")) && ["deno.json", "deno.jsonc"].some((name) => statOf(join(folder, name))) ||
    (folder !== dirname(folder) && isVendoring(dirname(folder)));
  return isVendoring(Deno.cwd()) ||
    (Deno.mainModule.startsWith("file:") && isVendoring(dirname(fromFileUrl(Deno.mainModule))));
}
