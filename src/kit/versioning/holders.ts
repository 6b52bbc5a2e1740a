import { join } from "@std/path";
import { readText } from "../../formats/text.ts";
import { ancestorsOf } from "../../platform/file_system.ts";
import { jsonSpans, matchSpans, tomlSpans, xmlSpans } from "./spans.ts";
import type { Span } from "./text_edits.ts";

/** A kind of file in which a project's version may stand. */
export interface Holder {
  /** Its path from the project's root. */
  path: RegExp;
  find(text: string, project: { root: string; files: readonly string[] }): Span[];
  /** How this kind writes a version, if not as semantic versioning does. */
  spell?(version: string): string;
}

/** Folders whose projects have versions of their own, even where the number is the same. */
const FOREIGN = /(?:^|\/)(?:examples?|samples?|fixtures?|templates?|testdata|vendor|third[_-]?party|node_modules)\//i;

const FIRST_PARAMETER = /\bexport\s+default\s+(?:async\b\s*)?(?:function\b\s*(?:\w+\s*)?)?(?:\(\s*)?(\w{1,200})/;

/** The build file, and the modules and plugins that it loads. */
export const BUILD_CODE: Omit<Holder, "path"> = {
  find(text): Span[] {
    // A tool's `version("…")` may name the same number, so the call must be one on the configuration.
    const parameter = FIRST_PARAMETER.exec(text)?.[1] ?? "bozo";
    const call = /\s*\.version\(\s*["'`] *(?<version>[^"'`\s]+) *["'`]\s*(?:,\s*)?\)/;
    return matchSpans(text, new RegExp(`(?<![\\w.])(?:bozo|${parameter})${call.source}`));
  },
};

export const HOLDERS: readonly Holder[] = [
  { path: /^version$/i, find: (text) => text.trim().includes("\n") ? [] : matchSpans(text, /(?<version>\S(?:.*\S)?)/) },
  { path: /^(?:(?:deno|jsr)\.jsonc?|package\.json)$/i, find: (text) => jsonSpans(text, ["version"]) },
  {
    path: /^(?:package-lock|npm-shrinkwrap)\.json$/i,
    find: (text) => [...jsonSpans(text, ["version"]), ...jsonSpans(text, ["packages", "", "version"])],
  },
  {
    path: /(?:\.(?:cs|fs|vb)proj|(?:^|\/)Directory\.Build\.props)$/i,
    find: (text) => xmlSpans(text, /\/PropertyGroup\/(?:Version|VersionPrefix|PackageVersion)$/i),
  },
  { path: /\.nuspec$/i, find: (text) => xmlSpans(text, /^package\/metadata\/version$/) },
  { path: /^pom\.xml$/i, find: (text) => xmlSpans(text, /^project\/version$/) },
  { path: /^Cargo\.toml$/i, find: (text) => tomlSpans(text, (header) => /^(?:workspace\.)?package$/.test(header)) },
  {
    path: /^Cargo\.lock$/i,
    find(text, { root, files }): Span[] {
      const crates = ownCrates(root, files);
      return tomlSpans(text, (_, table) => !/^source =/m.test(table) && crates.includes(crateName(table)));
    },
  },
  {
    path: /^pyproject\.toml$/i,
    find: (text) => tomlSpans(text, (header) => /^(?:project|tool\.poetry)$/.test(header)),
  },
  {
    path: /^lib\/(?:[^/]+|.*\/version)\.rb$/i,
    find: (text) => matchSpans(text, /^[ \t]*VERSION[ \t]*=[ \t]*["'](?<version>[^"'\n]*)/),
  },
  {
    path: /^[^/]+\.gemspec$/i,
    find: (text) => matchSpans(text, /^[ \t]*\w+\.version[ \t]*=[ \t]*["'](?<version>[^"'\n]*)/),
  },
  {
    path: /^Gemfile\.lock$/i,
    find: (text) => {
      const [, gem] = /^PATH\n {2}remote: \.\n {2}specs:\n {4}(\S{1,200}) /m.exec(text) ?? [];
      return gem ? matchSpans(text, new RegExp(`^(?: {2}){1,2}${RegExp.escape(gem)} \\((?<version>\\d[^)\\n]*)`)) : [];
    },
    spell: (version) => version.replaceAll("-", ".pre."),
  },
  {
    path: /^CMakeLists\.txt$/i,
    find: (text) => matchSpans(text, /^[ \t]*project\s*\([^()]*?\sVERSION\s+"?(?<version>[\d.]+)/i),
    spell: (version) => version.replace(/[-+].*/, ""),
  },
];

/** The project's files, less those of the projects that lie within it. */
export function withoutOtherProjects(files: readonly string[]): string[] {
  const roots = new Set(files.flatMap((path) => /^(.+)\/(?:bozorc\.[jt]s|VERSION)$/.exec(path)?.[1] ?? []));
  return files.filter((path) => !FOREIGN.test(path) && !ancestorsOf(path).some((folder) => roots.has(folder)));
}

/** The root's crate, and those that inherit the version of its workspace. */
function ownCrates(root: string, files: readonly string[]): (string | undefined)[] {
  return files.filter((path) => /(?:^|\/)Cargo\.toml$/i.test(path)).flatMap((path) => {
    const table = /^\[package\][^]*?(?=^\[|(?![^]))/m.exec(readText(join(root, path)) ?? "")?.[0] ?? "";
    return !path.includes("/") || /^version\W+workspace *= *true/m.test(table) ? [crateName(table)] : [];
  });
}

function crateName(table: string): string | undefined {
  return /^name *= *["']([^"']+)/m.exec(table)?.[1];
}
