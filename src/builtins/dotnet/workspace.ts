import { dirname } from "@std/path";
import { ConfigurationError } from "../../platform/errors.ts";
import { relativeTo } from "../../platform/file_system.ts";
import { findProjects, findSolution, projectNamed, solutionAt } from "./discovery.ts";
import { DotnetProject } from "./dotnet_project.ts";
import { type MsbuildFile, readMsbuildFile } from "./evaluation.ts";
import { escapeMsbuild, type PropertyValues } from "./msbuild_text.ts";
import { isFileAt } from "./paths.ts";
import { readSolution, type Solution } from "./solution.ts";

/** What to build, and how. */
export interface Request {
  /** Default: the solution that is found, else every project. */
  solution?: string;
  excluded: readonly string[];
  properties: PropertyValues;
}

/** The projects that one `dotnet` command line, or one for each, works on. */
export interface ProjectScope {
  /** The solution, if there is one, less the projects that are left out. */
  solution?: Solution & { given: string; narrowed: boolean };
  properties: PropertyValues;
  /** The projects that were asked for. */
  projects: DotnetProject[];
  /** These and all that they refer to. */
  all: DotnetProject[];
}

/** The solutions and projects under a root. Each file is read once. */
export class Workspace {
  readonly #root: string;
  readonly #env: Readonly<Record<string, string>>;
  readonly #files = new Map<string, MsbuildFile | undefined>();
  readonly #projects = new Map<string, DotnetProject>();
  #found?: string[];

  constructor(root: string, env: Readonly<Record<string, string>>) {
    this.#root = root;
    this.#env = env;
  }

  /** Every project file under the root. */
  get projectFiles(): string[] {
    return this.#found ??= findProjects(this.#root);
  }

  /** The projects that have been read so far. */
  get projectsRead(): DotnetProject[] {
    return [...this.#projects.values()];
  }

  project(file: string, properties: PropertyValues): DotnetProject {
    const key = JSON.stringify([file, properties]);
    const read = (path: string): MsbuildFile | undefined => {
      if (!this.#files.has(path)) this.#files.set(path, readMsbuildFile(path, this.#root));
      return this.#files.get(path);
    };
    if (!this.#projects.has(key)) {
      this.#projects.set(key, new DotnetProject(file, { properties, env: this.#env, read }));
    }
    return this.#projects.get(key)!;
  }

  scopeFor({ solution, excluded, properties }: Request): ProjectScope {
    const given = solution ? solutionAt(this.#root, solution) : findSolution(this.#root);
    if (given && !/proj$/i.test(given)) return this.#ofSolution(given, excluded, properties);
    const files = given ? [given] : this.projectFiles;
    const kept = this.#without(excluded, files);
    return this.scopeOf(this.#some(kept).map((file) => this.project(file, properties)), properties);
  }

  /** The scope of projects that are built one by one. */
  scopeOf(projects: DotnetProject[], properties: PropertyValues): ProjectScope {
    const all = new Map(projects.map((project) => [project.file, project]));
    for (const project of all.values()) {
      for (const file of project.references) {
        if (!all.has(file) && isFileAt(file)) all.set(file, this.project(file, project.properties));
      }
    }
    return { properties, projects, all: [...all.values()] };
  }

  #ofSolution(given: string, excluded: readonly string[], properties: PropertyValues): ProjectScope {
    const flavour = { configuration: properties.Configuration, platform: properties.Platform };
    const whole = readSolution(given, this.#root, flavour);
    const kept = new Set(this.#without(excluded, whole.entries.map(({ file }) => file)));
    const entries = whole.entries.filter(({ file }) => kept.has(file));
    const projects = this.#some(entries.filter(({ builds }) => builds)).map(({ file, configuration, platform }) => {
      if (!isFileAt(file)) {
        throw new ConfigurationError(`The solution names "${relativeTo(this.#root, file)}", which does not exist`, {
          place: relativeTo(this.#root, whole.file),
          remedy: 'Correct the path and its letter case, or take it out with "dotnet sln remove".',
        });
      }
      const { Platform: _, ...others } = properties;
      return this.project(file, {
        ...others,
        Configuration: configuration,
        ...platform && { Platform: platform },
        SolutionDir: escapeMsbuild(dirname(whole.file)) + "/",
      });
    });
    const solution = { ...whole, entries, given, narrowed: excluded.length > 0 };
    return { ...this.scopeOf(projects, properties), solution };
  }

  #without(excluded: readonly string[], files: readonly string[]): string[] {
    const dropped = excluded.map((name) => projectNamed(this.#root, name, files));
    return files.filter((file) => !dropped.includes(file));
  }

  #some<T>(projects: T[]): T[] {
    if (projects.length > 0) return projects;
    throw new ConfigurationError("There is no .NET project to build", {
      remedy: 'Make one with "dotnet new", add it to the solution with "dotnet sln add", or name it with solution().',
    });
  }
}

/** The projects of a scope that no other refers to. Building these builds all. */
export function topProjectsOf({ projects, all }: ProjectScope): DotnetProject[] {
  const referred = new Set(all.flatMap(({ references }) => references));
  const top = projects.filter(({ file }) => !referred.has(file));
  // In a circle of references there is no top, and MSBuild has the better words for that.
  return top.length > 0 ? top : projects;
}
