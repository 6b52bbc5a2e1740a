import { fromFileUrl, isAbsolute } from "@std/path";
import Module, { isBuiltin, registerHooks, stripTypeScriptTypes } from "node:module";
import { readDecoded } from "../formats/text.ts";

/** Hears what one build imports. */
export interface ImportListener {
  /** Whether it has heard of a local module. */
  has(path: string): boolean;
  onLocal(path: string): void;
  /** A module whose content, or that of its own imports, cannot be known. */
  onOpaque(specifier: string): void;
}

/** Two copies of bozo in one process each serve their own build files. */
const COPY = crypto.randomUUID().slice(0, 8);
const API_URL = `bozo:${COPY}`;
const TAG = new RegExp(`\\?bozo=${COPY}-\\d+$`);
const BOZO_ENTRY = new URL("../../mod.ts", import.meta.url).href;
const LOCAL = /^(\.{0,2}\/|\.\.?$|file:)/;

/** The parts of the CommonJS loader that Node and Deno expose without types. */
const commonJs = Module as unknown as {
  _cache: Record<string, unknown>;
  _resolveFilename(specifier: string, parent: unknown): string;
  _load(specifier: string, parent?: { filename?: string }, ...rest: unknown[]): unknown;
};

const listeners = new Map<string, ImportListener>();

/**
 * Returns a query for a build file's URL. Modules that carry it get `api` for `"bozo"`, and pass the query on to the
 * local modules that they import, so each build has its own, current copy of them. CommonJS modules go by path alone, and
 * are dropped from their cache when a build first asks for them.
 */
export function watchImports(api: object, listener: ImportListener): string {
  if (listeners.size === 0) install(api);
  const tag = `?bozo=${COPY}-${listeners.size}`;
  listeners.set(tag, listener);
  return tag;
}

/** The tags of the builds to which a module belongs. */
function tagsOf(url: string = ""): string[] {
  const tag = TAG.exec(url)?.[0];
  if (tag || !url.startsWith("file:")) return tag ? [tag] : [];
  const path = fromFileUrl(url);
  return path in commonJs._cache ? tagsThatHave(path) : [];
}

function tagsThatHave(path: string): string[] {
  return [...listeners.keys()].filter((tag) => listeners.get(tag)!.has(path));
}

function report(tags: string[], path: string): void {
  if (!listeners.get(tags.at(-1)!)!.has(path)) delete commonJs._cache[path];
  tags.forEach((tag) => listeners.get(tag)!.onLocal(path));
}

/** No hook hears of a `require()` that the cache can answer. */
function watchRequires(): void {
  const load = commonJs._load;
  commonJs._load = function (specifier, parent, ...rest): unknown {
    const tags = parent?.filename && !isBuiltin(specifier) && specifier !== "bozo" ? tagsThatHave(parent.filename) : [];
    if (tags.length > 0) {
      const path = (LOCAL.test(specifier) || isAbsolute(specifier)) && commonJs._resolveFilename(specifier, parent);
      if (path) report(tags, path);
      if (!path || isLoadedOnce(path)) tags.forEach((tag) => listeners.get(tag)!.onOpaque(specifier));
    }
    return load.call(this, specifier, parent, ...rest);
  };
}

/** What `require()` loads once for the whole process: an ES module or a native addon. */
function isLoadedOnce(path: string): boolean {
  return /\.(m[jt]s|node)$/.test(path) ||
    (/\.[jt]sx?$/.test(path) && /(^|;)\s*(export\b|import\s*[\w{*"'])/m.test(readDecoded(path)?.text ?? ""));
}

function install(api: object): void {
  Reflect.set(globalThis, Symbol.for(API_URL), api);
  const source = `export const { ${Object.keys(api).join(", ")} } = globalThis[Symbol.for("${API_URL}")];`;
  watchRequires();
  registerHooks({
    resolve(specifier, context, next) {
      const tags = context.conditions.includes("require") ? [] : tagsOf(context.parentURL);
      if (tags.length === 0 || isBuiltin(specifier)) return next(specifier, context);
      if (specifier === "bozo") return { url: API_URL, shortCircuit: true };
      if (!LOCAL.test(specifier)) {
        tags.forEach((tag) => listeners.get(tag)!.onOpaque(specifier));
        return next(specifier, context);
      }
      const url = new URL(specifier, context.parentURL);
      if (url.href === BOZO_ENTRY) return { url: API_URL, shortCircuit: true };
      report(tags, fromFileUrl(url));
      url.search = tags.at(-1)!;
      return { url: url.href, shortCircuit: true };
    },
    load(url, context, next) {
      if (url === API_URL) return { format: "module", source, shortCircuit: true };
      // Once there is a hook, Deno would give `{}` for it.
      const json = /^file:.*\.json$/.test(url) && context.conditions?.includes("require") &&
        readDecoded(fromFileUrl(url));
      if (json) return { format: "json", source: json.text, shortCircuit: true };
      const file = TAG.test(url) && /\.m?[jt]s\?/.test(url) ? readDecoded(fromFileUrl(url)) : undefined;
      if (!file || file.form.encoding === "utf-8") return next(url, context);
      // Deno takes what a hook returns for JavaScript.
      return { format: "module", source: stripTypeScriptTypes(file.text, { mode: "transform" }), shortCircuit: true };
    },
  });
}
