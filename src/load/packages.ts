// Deno loads a package or a URL once for the whole process, so a second build sees none of its imports being resolved.
// The import hooks therefore keep one graph of them, with each module's digest as it was when it was loaded. A build's
// key takes the part of the graph that its own code reaches. What the graph cannot vouch for is named as unknown.

import { dirname, fromFileUrl, join, toFileUrl } from "@std/path";
import { attempt } from "../platform/errors.ts";
import { leavesRoot, relativeTo } from "../platform/file_system.ts";
import { denoFolder, downloadedModule } from "./deno_cache.ts";

/**
 * `name` is the specifier unless that is a path. `url` is missing if it leads nowhere, and starts
 * with `unknown:` if it cannot be followed.
 */
export interface Import {
  parent: string;
  name: string;
  url?: string;
}

/** The nearest `package.json` with a name. Its version stands for the package's files that are not modules. */
interface Manifest {
  folder: string;
  name: string;
  digest?: string;
  /** A version in Deno's own cache never changes, so without dependencies it says all there is to know. */
  standsAlone: boolean;
}

interface PackageModule {
  /** Missing if it was loaded before a build asked for it, or cannot be read. */
  digest?: string;
  manifest?: Manifest;
  imports: Map<string, Import>;
}

/** By URL. */
const graph = new Map<string, PackageModule>();
/** By the folder of a module, as first read. */
const manifests = new Map<string, Manifest | undefined>();

export function isPackageModule(url: string): boolean {
  return graph.has(url);
}

export function noteImport(edge: Import): void {
  graph.get(edge.parent)?.imports.set(idOf(edge), edge);
  if (!edge.url || graph.has(edge.url)) return;
  const manifest = edge.url.startsWith("file:") ? manifestOf(dirname(fromFileUrl(edge.url))) : undefined;
  graph.set(edge.url, { manifest, imports: new Map() });
}

export function noteLoad(url: string): void {
  const module = graph.get(url);
  if (module) module.digest ??= digestOf(url);
}

function idOf({ parent, name, url }: Import): string {
  return JSON.stringify([parent, name, url]);
}

/** The packages and URLs that one build imports. */
export class PackageImports {
  /** For each package or host, a text that covers its code and holds no path of this machine. Set by {@link close}. */
  readonly texts: Map<string, string> = new Map();
  /** The first module that {@link texts} does not cover. */
  unknown?: string;
  readonly #root: string;
  readonly #imports = new Map<string, Import>();
  readonly #modules = new Set<string | undefined>();
  readonly #names = new Map<string, [owner: string, name: string]>();
  #isClosed = false;

  constructor(root: string) {
    this.#root = root;
  }

  /** `isOwn` says that the build's own code is the importer. */
  add(edge: Import, isOwn: boolean): void {
    if (!this.#isClosed) {
      if (isOwn) this.#imports.set(idOf(edge), edge);
    } else if ((isOwn || this.#modules.has(edge.parent)) && !this.#imports.has(idOf(edge))) {
      // Only running the code again would tell where the name leads next time.
      if (edge.name || !this.#modules.has(edge.url)) {
        this.unknown ??= edge.name || this.#nameOf(edge.url ?? edge.parent)[1];
      }
    }
  }

  close(): void {
    this.#isClosed = true;
    const lines: [owner: string, line: string][] = [];
    // The loop also visits the imports that it adds.
    for (const { parent, name: specifier, url } of this.#imports.values()) {
      if (!url) continue;
      const [owner, name] = this.#nameOf(url);
      lines.push([owner, JSON.stringify([this.#nameOf(parent)[1], specifier, name])]);
      if (this.#modules.has(url)) continue;
      this.#modules.add(url);
      const module = graph.get(url)!;
      if (!isCurrent(url, module)) this.unknown ??= specifier || name;
      lines.push([owner, `${name} ${module.digest} ${packageOf(this.#root, url)?.digest}`]);
      module.imports.forEach((edge, id) => this.#imports.set(id, edge));
    }
    for (const [owner, line] of lines.sort()) this.texts.set(owner, `${this.texts.get(owner) ?? ""}${line}\n`);
  }

  #nameOf(url: string): [owner: string, name: string] {
    return this.#names.getOrInsertComputed(url, () => nameOf(this.#root, url));
  }
}

/** Whether the code in this process is known, and is still what a new process would load. */
function isCurrent(url: string, { digest, manifest }: PackageModule): boolean {
  if (digest === undefined) return manifest?.standsAlone === true;
  return digest === digestOf(url) && (!manifest || manifest.digest === digestOfManifest(manifest.folder));
}

/** The module's package, unless that is the project itself or holds it. */
function packageOf(root: string, url: string): Manifest | undefined {
  const manifest = graph.get(url)?.manifest;
  return manifest && leavesRoot(relativeTo(manifest.folder, root)) ? manifest : undefined;
}

function nameOf(root: string, url: string): [owner: string, name: string] {
  const { protocol, host, pathname } = new URL(url);
  if (protocol === "unknown:") return [pathname, pathname];
  if (protocol !== "file:") return host ? [host, host + pathname] : [protocol, protocol];
  const [path, manifest] = [fromFileUrl(url), packageOf(root, url)];
  if (!manifest) return [relativeTo(root, path), relativeTo(root, path)];
  return [manifest.name, `${manifest.name}@${manifest.digest?.slice(0, 8)}/${relativeTo(manifest.folder, path)}`];
}

function manifestOf(folder: string): Manifest | undefined {
  return manifests.getOrInsertComputed(folder, () => {
    const json = attempt(() => JSON.parse(Deno.readTextFileSync(join(folder, "package.json"))));
    if (typeof json?.name !== "string") return folder === dirname(folder) ? undefined : manifestOf(dirname(folder));
    const standsAlone = !leavesRoot(relativeTo(join(denoFolder(), "npm"), folder)) &&
      Object.keys({ ...json.dependencies, ...json.peerDependencies, ...json.optionalDependencies }).length === 0;
    return { folder, name: json.name, digest: digestOfManifest(folder), standsAlone };
  });
}

function digestOfManifest(folder: string): string | undefined {
  return digestOf(toFileUrl(join(folder, "package.json")).href);
}

function digestOf(url: string): string | undefined {
  const content = url.startsWith("data:")
    ? url
    : attempt(() => url.startsWith("file:") ? Deno.readFileSync(fromFileUrl(url)) : downloadedModule(new URL(url)));
  return content === undefined ? undefined : process.getBuiltinModule("node:crypto").hash("sha256", content);
}
