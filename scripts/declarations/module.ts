import { dirname, fromFileUrl, resolve } from "@std/path";

/** A name that some module exports. */
export interface Reference {
  file: string;
  name: string;
}

/** What one `.d.ts` file holds. The compiler wrote it, so each statement starts a line and no other text does. */
export interface Module {
  /** The statements for each name, with their doc comments, less `export` and `declare`. */
  declarations: Map<string, string[]>;
  /** What it imports, and what it exports from another module or under another name. */
  imports: Map<string, Reference>;
  exports: Map<string, Reference & { typeOnly: boolean }>;
}

const STATEMENT = /^(?<comment>(?:\/\*\*(?:[^*]|\*(?!\/))*\*\/\n)*)(?<code>[a-z].*(?:\n[ }\])>].*)*)/gm;
const LIST = /^(?<verb>import|export) (?<type>type )?\{(?<names>[^}]*)\}(?: from "(?<from>[^"]+)")?;/;
const DECLARATION = /^(?:abstract )?(?:class|interface|type|const|let|function|enum) ([\w$]+)/;

export function readModule(file: string): Module {
  const module: Module = { declarations: new Map(), imports: new Map(), exports: new Map() };
  for (const { groups } of Deno.readTextFileSync(file).matchAll(STATEMENT)) {
    const all = /^export \* from "([^"]+)";/.exec(groups!.code)?.[1];
    if (all) {
      const other = readModule(fileOf(all, file));
      for (const [name, [statement]] of other.declarations) {
        const typeOnly = /^(interface|type) /m.test(statement);
        module.exports.set(name, { file: fileOf(all, file), name, typeOnly });
      }
      for (const [name, reference] of other.exports) module.exports.set(name, reference);
      continue;
    }
    const list = LIST.exec(groups!.code)?.groups;
    if (list) {
      for (const [, type, name, alias = name] of list.names.matchAll(/(type )?([\w$]+)(?: as ([\w$]+))?/g)) {
        const reference = { file: list.from ? fileOf(list.from, file) : file, name, typeOnly: !!(type ?? list.type) };
        module[list.verb === "import" ? "imports" : "exports"].set(alias, reference);
      }
      continue;
    }
    const code = groups!.code.replace(/^(export )?(declare )?/, "");
    const name = DECLARATION.exec(code)?.[1];
    if (!name) continue;
    const comment = groups!.comment.replace(/\/\*\*(?:[^*]|\*(?!\/))*@module\s*\*\/\n/, "");
    module.declarations.set(name, [...module.declarations.get(name) ?? [], comment + code]);
  }
  return module;
}

/** The `.d.ts` file that an import leads to. A library's specifier stays as it is, and leads to no file. */
export function fileOf(specifier: string, from: string): string {
  const path = specifier.replace(/\.[jt]s$/, ".d.ts");
  return path.startsWith(".") ? resolve(dirname(from), path) : path.startsWith("file:") ? fromFileUrl(path) : specifier;
}
