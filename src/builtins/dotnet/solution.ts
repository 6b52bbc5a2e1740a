import { dirname, extname } from "@std/path";
import { isRecord, readJsonObject } from "../../formats/json.ts";
import { readText } from "../../formats/text.ts";
import { descendantsOf, parseXml, type XmlElement } from "../../formats/xml.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { relativeTo } from "../../platform/file_system.ts";
import { escapeMsbuild } from "./msbuild_text.ts";
import { pathFrom } from "./paths.ts";

/** `Project("{kind}") = "name", "path", "{id}"` */
const SLN_PROJECT = /^[ \t]*Project\("[^"\n]*"\) *= *"[^"\n]*" *, *"([^"\n]+)" *, *"([^"\n]+)"/gm;
/** `{id}.configuration|platform.key = value` */
const SLN_SETTING = /^[ \t]*(\{[\w-]+\})\.([^|\n]+)\|([^.\n]+)\.([\w.]+) *=(.*)/gm;

/** A project as a solution builds it in one of its configurations. */
export interface SolutionEntry {
  /** As the solution spells it. */
  path: string;
  /** Whether the solution builds it. */
  builds: boolean;
  configuration: string;
  /** Absent for Any CPU. */
  platform?: string;
}

/** A solution's configuration, such as Release on Any CPU. */
export interface Flavour {
  configuration: string;
  platform?: string;
}

export interface Solution {
  /** The `.sln` or `.slnx` file: for a filter, the one that it filters. */
  file: string;
  entries: (SolutionEntry & { file: string })[];
}

/** Reads a `.sln`, `.slnx` or `.slnf` file. */
export function readSolution(file: string, root: string, flavour: Flavour): Solution {
  if (extname(file).toLowerCase() === ".slnf") return readFilter(file, root, flavour);
  const [text, place] = [readText(file), relativeTo(root, file)];
  if (text === undefined) {
    throw new ConfigurationError(`The solution "${place}" does not exist`, { remedy: "Correct its path." });
  }
  const entries = /x$/i.test(file) ? parseSlnx(text, place, flavour) : parseSln(text, flavour);
  return { file, entries: entries.map((entry) => ({ ...entry, file: fileAt(dirname(file), entry.path) })) };
}

/** The projects in the text of a `.sln` file. */
export function parseSln(text: string, { configuration, platform }: Flavour): SolutionEntry[] {
  const settings = new Map<string, string>();
  const platforms = new Set<string>();
  for (const [, id, from, on, key, value] of text.matchAll(SLN_SETTING)) {
    if (from.toLowerCase() !== configuration.toLowerCase()) continue;
    platforms.add(normal(on));
    settings.set(`${id.toLowerCase()} ${normal(on)} ${key}`, value.trim());
  }
  const chosen = normal(platform ?? ["mixedplatforms", "anycpu", ...platforms].find((on) => platforms.has(on)) ?? "");
  const projects = [...text.matchAll(SLN_PROJECT)];
  return projects.filter(([, path]) => /\.\w*proj$/i.test(path)).map(([, path, id]) => {
    const setting = (key: string): string | undefined => settings.get(`${id.toLowerCase()} ${chosen} ${key}`);
    const [own = configuration, on = platform] = setting("ActiveCfg")?.split("|") ?? [];
    // Where the solution lacks the whole configuration, MSBuild is left to say so.
    return entryOf(path, !platforms.has(chosen) || setting("Build.0") !== undefined, own, on);
  });
}

/** The projects in the text of a `.slnx` file. `place` names it in errors. */
export function parseSlnx(text: string, place: string, { configuration, platform }: Flavour): SolutionEntry[] {
  const matches = (pattern: string = "*", value: string): boolean =>
    pattern === "*" || normal(pattern) === normal(value);
  const rule = ({ children }: XmlElement, name: string): string | undefined => {
    const found = children.findLast((child) => {
      const [from, on] = child.attributes.Solution?.split("|") ?? [];
      return child.name === name && matches(from, configuration) && matches(on, platform ?? "AnyCPU");
    });
    return found && (found.attributes.Project ?? "true");
  };
  return descendantsOf(parseXml(text, place), "Project").flatMap((project) => {
    const { Path: path = "" } = project.attributes;
    const own = rule(project, "BuildType") ??
      configuration.replace(/^release$/i, "Release").replace(/^debug$/i, "Debug");
    return path ? entryOf(path, rule(project, "Build") !== "false", own, rule(project, "Platform")) : [];
  });
}

function readFilter(file: string, root: string, flavour: Flavour): Solution {
  const filter = readJsonObject(file)?.solution;
  if (!isRecord(filter) || typeof filter.path !== "string" || !/\.slnx?$/i.test(filter.path)) {
    throw new ConfigurationError(`"${relativeTo(root, file)}" names no solution`, {
      remedy: 'A filter reads: { "solution": { "path": "All.sln", "projects": […] } }',
    });
  }
  const solution = readSolution(fileAt(dirname(file), filter.path), root, flavour);
  const kept = new Set([filter.projects].flat().map((path) => fileAt(dirname(solution.file), String(path))));
  return { ...solution, entries: solution.entries.filter(({ file }) => kept.has(file)) };
}

function entryOf(path: string, builds: boolean, configuration: string, platform?: string): SolutionEntry {
  return { path, builds, configuration, ...platform && normal(platform) !== "anycpu" && { platform } };
}

function fileAt(folder: string, path: string): string {
  return pathFrom(folder, escapeMsbuild(path));
}

function normal(name: string): string {
  return name.replaceAll(" ", "").toLowerCase();
}
