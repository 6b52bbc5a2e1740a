import { dirname, fromFileUrl, resolve, toFileUrl } from "@std/path";
import { readDecoded } from "../formats/text.ts";
import { attempt, messageOf } from "../platform/errors.ts";
import { relativeTo } from "../platform/file_system.ts";

/** How a build file's `import … from "bozo"` is served. */
export interface BozoModule {
  /** The running bozo's exports. */
  load(): Promise<object>;
  /** Set if an import map already leads there, and this process loads just one build. That spares 30 ms. */
  mapped?: boolean;
}

/** An import of a local module, with its function if it is a call; or else a comment or string, which is passed over. */
const LOCAL_IMPORT =
  /\b(?:from|import|(import|require|plugin)\s*\()\s*["'`]((?:\.{0,2}\/|file:)[^"'`\n]+)["'`]|^\s*\/\/.*|^\s*\/\*[^]*?\*\/|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/gm;
const COMPUTED_IMPORT = /\bimport\s*\(\s*(?!(["'])[^"']*\1\s*[,)])/;

/** A build's own code: the build file, its plugins, and the local modules that they import. */
export class BuildModules {
  /** Each module's text, by its absolute path. */
  readonly texts: Map<string, string> = new Map();
  readonly #root: string;
  readonly #bozo: BozoModule;
  /** Only the import hooks can decode what is not UTF-8, and see an import whose path is computed. */
  #needsHooks = false;
  #tag?: string;
  readonly #certain = new Set<string>();
  #earlyCount = Infinity;

  constructor(root: string, bozo: BozoModule) {
    this.#root = root;
    this.#bozo = bozo;
  }

  /** The modules that are certain to be imported, as opposed to those that only a call names. */
  get imported(): string[] {
    return [...this.#certain];
  }

  /** The modules that have been imported since {@link finishLoading}. */
  get late(): string[] {
    return [...this.texts.keys()].slice(this.#earlyCount);
  }

  finishLoading(): void {
    this.#earlyCount = this.texts.size;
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
    for (const [, call, specifier] of text.matchAll(LOCAL_IMPORT)) {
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
    if (this.#bozo.mapped && !this.#needsHooks) return await import(url);
    const { watchImports } = await import("./import_hooks.ts");
    this.#tag ??= watchImports(await this.#bozo.load(), (imported) => this.add(imported));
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
