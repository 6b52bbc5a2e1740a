import { fromFileUrl } from "@std/path";
import { registerHooks, stripTypeScriptTypes } from "node:module";
import { readDecoded } from "../formats/text.ts";

/** Two copies of bozo in one process each serve their own build files. */
const COPY = crypto.randomUUID().slice(0, 8);
const API_URL = `bozo:${COPY}`;
const TAG = new RegExp(`\\?bozo=${COPY}-\\d+$`);
const BOZO_ENTRY = new URL("../../mod.ts", import.meta.url).href;

const listeners = new Map<string, (path: string) => void>();

/**
 * Returns a query for a build file's URL. Modules that carry it get `api` for `"bozo"`, and pass the query on to the
 * local modules that they import, so each build has its own, current copy of them. `onImport` hears of each.
 */
export function watchImports(api: object, onImport: (path: string) => void): string {
  if (listeners.size === 0) install(api);
  const tag = `?bozo=${COPY}-${listeners.size}`;
  listeners.set(tag, onImport);
  return tag;
}

function install(api: object): void {
  Reflect.set(globalThis, Symbol.for(API_URL), api);
  const source = `export const { ${Object.keys(api).join(", ")} } = globalThis[Symbol.for("${API_URL}")];`;
  registerHooks({
    resolve(specifier, context, next) {
      const tag = TAG.exec(context.parentURL ?? "")?.[0];
      if (!tag) return next(specifier, context);
      if (specifier === "bozo") return { url: API_URL, shortCircuit: true };
      if (!/^(\.{0,2}\/|file:)/.test(specifier)) return next(specifier, context);
      const url = new URL(specifier, context.parentURL);
      if (url.href === BOZO_ENTRY) return { url: API_URL, shortCircuit: true };
      listeners.get(tag)!(fromFileUrl(url));
      url.search = tag;
      return { url: url.href, shortCircuit: true };
    },
    load(url, context, next) {
      if (url === API_URL) return { format: "module", source, shortCircuit: true };
      const file = TAG.test(url) && /\.m?[jt]s\?/.test(url) ? readDecoded(fromFileUrl(url)) : undefined;
      if (!file || file.form.encoding === "utf-8") return next(url, context);
      // Deno takes what a hook returns for JavaScript.
      return { format: "module", source: stripTypeScriptTypes(file.text, { mode: "transform" }), shortCircuit: true };
    },
  });
}
