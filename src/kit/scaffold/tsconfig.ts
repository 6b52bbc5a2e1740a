import { dirname, join, resolve } from "@std/path";
import { Globs } from "../../files/globs.ts";
import { isRecord, readJsonObject } from "../../formats/json.ts";
import { toPosix } from "../../platform/file_system.ts";
import { BUILD_FILE, DECLARATION_FILE } from "./build_file.ts";
import { editFile, type Outcome } from "./other_files.ts";

type TsconfigFiles = Partial<Record<"files" | "include" | "exclude" | "outDir", string[]>>;

const ROOT_VARIABLE = "${configDir}/";
/** Comments and strings, to pass over; the start of an `exclude` list; and braces. */
const LANDMARK = /\/\/.*|\/\*[^]*?\*\/|(?<list>"exclude"\s*:\s*\[)|"(?:[^"\\]|\\.)*"|[{}]/g;

/**
 * Keeps the build file out of a `tsconfig.json` that takes in all it finds. There it would be compiled with the
 * product, which breaks `rootDir` or moves every output. `undefined` if there is no need.
 */
export function excludeFromTypeScript(root: string): Outcome | undefined {
  const path = join(root, "tsconfig.json");
  const { files, include = files ? [] : ["**"], exclude, outDir } = scopeOf(path) ?? { include: [] };
  const globs = [...include, ...exclude?.map((glob) => `!${glob}`) ?? []].map((glob) =>
    glob.replace(ROOT_VARIABLE, "")
  );
  if (!new Globs(root, globs).matches(BUILD_FILE)) return undefined;
  return editFile(path, (text) => withExcluded(text, [BUILD_FILE, DECLARATION_FILE], exclude ?? outDir ?? []));
}

/** The text with more paths in its `exclude`. A new list replaces what applied without one, so it gets `implied` too. */
export function withExcluded(text: string, paths: readonly string[], implied: readonly string[]): string {
  const listed = (paths: readonly string[]): string => paths.map((path) => JSON.stringify(path)).join(", ");
  let start: number | undefined;
  let depth = 0;
  for (const { 0: landmark, index, groups } of text.matchAll(LANDMARK)) {
    if (groups!.list && depth === 1) return withFirstMember(text, index + landmark.length, listed(paths));
    if (landmark === "{") start ??= index + 1;
    depth += landmark === "{" ? 1 : landmark === "}" ? -1 : 0;
  }
  return start === undefined ? text : withFirstMember(text, start, `"exclude": [${listed([...paths, ...implied])}]`);
}

/** Puts a member at the start of the list or object that opens before `at`, laid out as the next one is. */
function withFirstMember(text: string, at: number, member: string): string {
  const rest = text.slice(at);
  const blank = /^\s*/.exec(rest)![0].replace(/^\s*\n/, "\n");
  const comma = /^\s*[\]}]/.test(rest) ? "" : blank ? "," : ", ";
  return text.slice(0, at) + blank + member + comma + rest;
}

/** What a `tsconfig.json` says of its files, with what it inherits from others in the project. */
function scopeOf(path: string, known: Map<string, TsconfigFiles> = new Map()): TsconfigFiles | undefined {
  const config = readJsonObject(path);
  if (!config) return undefined;
  // Each file is followed once, so files that extend each other come to an end.
  const real = Deno.realPathSync(path);
  if (known.has(real)) return known.get(real);
  const scope: TsconfigFiles = {};
  known.set(real, scope);
  for (const base of textsOf(config.extends).filter((base) => base.startsWith("."))) {
    const inherited = scopeOf(resolve(dirname(path), base.replace(/(\.json)?$/, ".json")), known) ?? {};
    const moved = (glob: string): string => glob.startsWith(ROOT_VARIABLE) ? glob : toPosix(join(dirname(base), glob));
    for (const [key, globs] of Object.entries(inherited)) scope[key as keyof TsconfigFiles] = globs.map(moved);
  }
  const { files, include, exclude, compilerOptions } = config;
  const outDir = isRecord(compilerOptions) ? compilerOptions.outDir : undefined;
  for (const [key, value] of Object.entries({ files, include, exclude, outDir })) {
    if (value !== undefined) scope[key as keyof TsconfigFiles] = textsOf(value);
  }
  return scope;
}

function textsOf(value: unknown): string[] {
  return [value].flat().filter((item): item is string => typeof item === "string" && item !== "");
}
