import { dirname, fromFileUrl, resolve, toFileUrl } from "@std/path";
import { readDecoded } from "../formats/text.ts";
import { attempt, messageOf } from "../platform/errors.ts";
import { relativeTo } from "../platform/file_system.ts";
import type { PackageImports } from "./packages.ts";

/** How a build file's `import … from "bozo"` is served. */
export interface BozoModule {
  /** The running bozo's exports. */
  load(): Promise<object>;
  /** Set if an import map already leads there, and this process loads just one build. That spares 30 ms. */
  mapped?: boolean;
}

/** An import, with its function if it is a call; or else a comment or string, which is passed over. */
const IMPORT =
  /\b(?:from|import|(import|require|plugin)\s*\()\s*["'`](?:((?:\.{0,2}\/|file:)[^"'`\n]+)|([^"'`\s$]+))["'`]|^\s*\/\/.*|^\s*\/\*[^]*?\*\/|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/gm;
/** What the text alone does not lead to a file: an import of a computed path, and `require`. */
const COMPUTED_IMPORT = /\bimport\s*\(\s*(?!(["'])[^"']*\1\s*[,)])|\b(require\s*\(|createRequire\b)/;

/**
 * A build's own code: the build file, its plugins, and the local modules that they import. For a runner that runs the
 * user's code, the cache takes:
 * - before the run, each of {@link texts} that is not in {@link late}, as part of the key. It may leave out one that is
 *   not in {@link imported} and that the build itself makes. Each of {@link packages} is part of the key too;
 * - after the run, each of {@link late} by its content, as a read that the result rests on;
 * - at both times, {@link opaque}: once it is set, such a runner is neither looked up nor stored.
 */
export class BuildModules {
  /** Each module's text, by its absolute path. */
  readonly texts: Map<string, string> = new Map();
  #packages?: PackageImports;
  readonly #root: string;
  readonly #bozo: BozoModule;
  /** Only the import hooks can decode what is not UTF-8, and see where a computed path or a package name leads. */
  #needsHooks = false;
  #tag?: string;
  readonly #certain = new Set<string>();
  /** What this build has asked the hooks for. */
  readonly #resolved = new Set<string>();
  #earlyCount = Infinity;

  constructor(root: string, bozo: BozoModule) {
    this.#root = root;
    this.#bozo = bozo;
  }

  /** Whether this process was started to load this build, once. */
  get isOnlyBuild(): boolean {
    return this.#bozo.mapped === true;
  }

  /** The modules that are certain to be imported, as opposed to those that only a call names. */
  get imported(): string[] {
    return [...this.#certain];
  }

  /** For each package or host that was imported, a text that changes whenever its code does. */
  get packages(): ReadonlyMap<string, string> {
    return this.#packages?.texts ?? new Map();
  }

  /** The first module whose content cannot be known. A run can set it, by importing a package. */
  get opaque(): string | undefined {
    // A URL may hold credentials.
    return this.#packages?.unknown?.replace(/(?<=\/\/)[^/]*@|\?.*|(?<=^data:).*/gs, "");
  }

  /** The modules that have been imported since {@link finishLoading}. */
  get late(): string[] {
    return [...this.texts.keys()].slice(this.#earlyCount);
  }

  finishLoading(): void {
    this.#earlyCount = this.texts.size;
    this.#packages?.close();
  }

  /** Notes a module and those that it names. The text is read before the import, so it is never newer than the code. */
  add(path: string, certain: boolean = true): void {
    const known = certain ? this.#certain.has(path) : this.texts.has(path);
    const decoded = known ? undefined : readDecoded(path);
    if (!decoded) return;
    const { text, form } = decoded;
    this.texts.set(path, text);
    if (certain) this.#certain.add(path);
    this.#needsHooks ||= form.encoding !== "utf-8" || COMPUTED_IMPORT.test(text);
    for (const [, call, specifier, other] of text.matchAll(IMPORT)) {
      if (other && call !== "plugin" && !/^(bozo$|node:)/.test(other)) this.#needsHooks = true;
      const url = specifier ? URL.parse(specifier, toFileUrl(path)) : undefined;
      // What is no path, as `%ff` or `%00` makes it, is for the import itself to refuse.
      const local = url?.protocol === "file:" && !url.host ? attempt(() => fromFileUrl(url)) : undefined;
      if (local && !local.includes("\0")) this.add(resolve(dirname(path), local), certain && !call);
    }
  }

  /** Imports a module as part of this build. */
  async import(path: string): Promise<Record<string, unknown>> {
    this.add(path);
    const url = toFileUrl(path).href;
    if (this.isOnlyBuild && !this.#needsHooks) return await import(url);
    const [{ watchImports }, { PackageImports }] = await Promise.all([
      import("./import_hooks.ts"),
      import("./packages.ts"),
    ]);
    const packages = this.#packages ??= new PackageImports(this.#root);
    this.#resolved.add(path);
    this.#tag ??= watchImports(await this.#bozo.load(), {
      has: (imported) => this.#resolved.has(imported),
      onLocal: (imported) => {
        this.#resolved.add(imported);
        this.add(imported);
      },
      onPackage: (edge, isOwn) => packages.add(edge, isOwn),
    });
    return await import(url + this.#tag).catch(async (error: unknown) => {
      // Behind the hooks, Deno says this of a missing module and of one that does not parse. Importing it tells which.
      const unprepared = /unprepared module: (file:\S+?),? /.exec(messageOf(error))?.[1];
      if (unprepared && this.texts.has(fromFileUrl(unprepared))) await import(`${unprepared}-again`);
      throw error;
    });
  }

  /** The first place in an error's stack or message that lies in this code: `bozorc.ts:4`. */
  placeOf(error: unknown): string | undefined {
    const text = error instanceof Error ? `${error.message}\n${error.stack}` : "";
    for (const [, url, line] of text.matchAll(/(file:\/\/[^\s?]+?)(?:\?\S*?)?:(\d+):\d+/g)) {
      const path = URL.canParse(url) ? fromFileUrl(url) : "";
      if (this.texts.has(path)) return `${relativeTo(this.#root, path)}:${line}`;
    }
    return undefined;
  }
}
