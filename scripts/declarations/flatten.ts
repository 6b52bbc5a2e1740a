import { isAbsolute } from "@std/path";
import { fileOf, type Module, readModule, type Reference } from "./module.ts";

/** Comments and strings, which stay; inline imports; and names, but for those of members and parameters. */
const TOKEN =
  /\/\*[^]*?\*\/|import\("(?<from>[^"]+)"\)\.(?<imported>[\w$]+)|"(?:[^"\\]|\\.)*"|(?<![\w$.])(?<name>[A-Za-z_$][\w$]*)(?![\w$]|\??[:(])/g;

/** A member of a class, with its doc comment. */
const MEMBER = /^(?: {4}\/\*\*(?:[^*]|\*(?!\/))*\*\/\n)? {4}(?<code>[^\s/}].*(?:\n(?: {5,}| {4}[}\])]).*)*)\n/gm;

/**
 * The exports of a `.d.ts` file and all that they refer to, as one list of statements that imports nothing.
 * `deno bundle --declaration` would do, if it did not leave imports in its result.
 */
export function flatten(entry: string): string {
  const modules = new Map<string, Module>();
  const moduleAt = (file: string): Module => modules.get(file) ?? modules.set(file, readModule(file)).get(file)!;
  /** The declarations in use, each under a name that no other has. */
  const used = new Map<string, Reference>();

  function locate({ file, name }: Reference): Reference {
    if (!isAbsolute(file)) throw new Error(`The API refers to "${name}" of the library "${file}"`);
    const { declarations, imports, exports } = moduleAt(file);
    if (declarations.has(name)) return { file, name };
    const next = imports.get(name) ?? exports.get(name);
    if (!next) throw new Error(`"${file}" does not declare "${name}"`);
    return locate(next);
  }

  function use(reference: Reference): string {
    const { file, name } = locate(reference);
    for (let n = 1;; n++) {
      const unique = n === 1 ? name : `${name}${n}`;
      const holder = used.get(unique) ?? used.set(unique, { file, name }).get(unique)!;
      if (holder.file === file && holder.name === name) return unique;
    }
  }

  const exported = [...moduleAt(entry).exports].map(([alias, reference]) => {
    const name = use(reference);
    return { name, text: `${reference.typeOnly ? "type " : ""}${name === alias ? name : `${name} as ${alias}`}` };
  });
  const statements: string[] = [];
  /** The abstract members met so far. The exported classes come first. */
  const required = new Set<string>();
  // The loop also meets what the statements add to the map on the way.
  for (const [unique, { file, name }] of used) {
    const { declarations, imports } = moduleAt(file);
    for (const statement of declarations.get(name)!) {
      const isExported = exported.some(({ name }) => name === unique);
      for (const [, member] of isExported ? statement.matchAll(/protected abstract (\w+)/g) : []) required.add(member);
      const text = withoutInternals(statement, { isExported, required });
      statements.push(text.replace(TOKEN, (token, from?: string, imported?: string, word?: string) => {
        if (from) return use({ file: fileOf(from, file), name: imported! });
        return word && (declarations.has(word) || imports.has(word)) ? use({ file, name: word }) : token;
      }));
    }
  }
  const text = [...statements, `export {\n${exported.map(({ text }) => `    ${text},\n`).join("")}};`].join("\n\n");
  return text.replace(/^(?: {4})+/gm, (indent) => indent.slice(indent.length / 2));
}

/** Leaves out the members that a build file cannot reach, which would draw in the types of the whole engine. */
function withoutInternals(
  statement: string,
  { isExported, required }: { isExported: boolean; required: ReadonlySet<string> },
): string {
  if (!/^(abstract )?class /m.test(statement)) return statement;
  return statement.replace(MEMBER, (member, code: string) => {
    if (required.has(/^protected (\w+)/.exec(code)?.[1] ?? "")) return member;
    const hidden = /^(#private|private |(readonly )?\[[A-Z_]+\])/.test(code) || member.includes("@internal");
    return hidden || (!isExported && /^(constructor|protected |static )/.test(code)) ? "" : member;
  });
}
