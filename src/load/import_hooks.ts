import { fromFileUrl, isAbsolute, toFileUrl } from "@std/path";
import Module, { isBuiltin, registerHooks, stripTypeScriptTypes } from "node:module";
import { readDecoded } from "../formats/text.ts";
import { attempt } from "../platform/errors.ts";
import { type Import, isPackageModule, noteImport, noteLoad } from "./packages.ts";

/** Hears what one build imports. */
export interface ImportListener {
  /** Whether it has heard of a local module. */
  has(path: string): boolean;
  onLocal(path: string): void;
  /** An import of a package or a URL by the build's own code, or else any import by a package. */
  onPackage(edge: Import, isOwn: boolean): void;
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

function reportPackage(tags: string[], parent: string, specifier: string, url?: string): void {
  const edge = { parent: parent.replace(TAG, ""), name: isPath(specifier) ? "" : specifier, url };
  noteImport(edge);
  for (const [tag, listener] of listeners) listener.onPackage(edge, tags.includes(tag));
}

function isPath(specifier: string): boolean {
  return LOCAL.test(specifier) || isAbsolute(specifier);
}

/** No hook hears of a `require()` that the cache can answer. */
function watchRequires(): void {
  const load = commonJs._load;
  commonJs._load = function (specifier, parent, ...rest): unknown {
    if (parent?.filename && !isBuiltin(specifier) && specifier !== "bozo") {
      onRequire(specifier, parent.filename, parent);
    }
    return load.call(this, specifier, parent, ...rest);
  };
}

function onRequire(specifier: string, from: string, parent: unknown): void {
  const [owners, parentUrl] = [tagsThatHave(from), toFileUrl(from).href];
  const inPackage = isPackageModule(parentUrl);
  // `createRequire()` can be given any path, and then nothing tells whose call it is.
  const isAnyones = !inPackage && owners.length === 0 && from !== specifier && !(from in commonJs._cache);
  const tags = isAnyones ? [...listeners.keys()] : owners;
  if (tags.length === 0 && !inPackage) return;
  const path = attempt(() => commonJs._resolveFilename(specifier, parent));
  if (path && isPath(specifier) && !inPackage && !isAnyones) report(tags, path);
  else reportPackage(tags, parentUrl, specifier, path && toFileUrl(path).href);
  if (path && path !== from && isLoadedOnce(path)) reportPackage(tags, parentUrl, specifier, `unknown:${specifier}`);
}

/** An ES module or a native addon. `require()` loads it once for the whole process, and hides what it imports. */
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
      if (context.conditions.includes("require") || isBuiltin(specifier)) return next(specifier, context);
      const parent = context.parentURL ?? "", tags = tagsOf(parent);
      if (tags.length === 0 && (specifier === "bozo" || !isPackageModule(parent))) return next(specifier, context);
      if (specifier === "bozo") return { url: API_URL, shortCircuit: true };
      if (isPackageModule(parent) || !LOCAL.test(specifier)) {
        let url: string | undefined;
        try {
          const resolved = next(specifier, context);
          url = resolved.url;
          return resolved;
        } finally {
          if (url !== BOZO_ENTRY && !url?.startsWith("node:")) reportPackage(tags, parent, specifier, url);
        }
      }
      const url = new URL(specifier, context.parentURL);
      if (url.href === BOZO_ENTRY) return { url: API_URL, shortCircuit: true };
      report(tags, fromFileUrl(url));
      url.search = tags.at(-1)!;
      return { url: url.href, shortCircuit: true };
    },
    load(url, context, next) {
      if (url === API_URL) return { format: "module", source, shortCircuit: true };
      noteLoad(url);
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
