import { basename, dirname, extname, join, resolve } from "@std/path";
import { WORK_FOLDERS } from "../../files/work_folders.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { entriesOf, relativeTo, statOf } from "../../platform/file_system.ts";
import { nearest } from "../../platform/suggest.ts";
import { abridge } from "../../platform/units.ts";

const SOLUTION = /\.slnx?$/i;
const PROJECT = /\.(cs|fs|vb)proj$/i;
/** Folders that hold what was built or fetched. */
const PASSED_OVER = /^(\..*|bin|obj|node_modules|TestResults)$/;
const PASSED_OVER_AT_ROOT = [...WORK_FOLDERS, "artifacts"];

/** The solution nearest to the root, if there is one. */
export function findSolution(root: string): string | undefined {
  for (const files of levelsOf(root)) {
    const solutions = files.filter((file) => SOLUTION.test(file));
    if (solutions.length > 1) {
      throw new ConfigurationError(`There are ${solutions.length} solutions: ${listed(root, solutions)}`, {
        remedy: `Choose one: bozo.compileWith("msbuild", (m) => m.solution("${relativeTo(root, solutions[0])}")).`,
      });
    }
    // A solution further down, such as that of a sample, does not speak for the projects above it.
    if (solutions.length === 1 || files.some((file) => PROJECT.test(file))) return solutions[0];
  }
  return undefined;
}

/** Every project file under the root. */
export function findProjects(root: string): string[] {
  return [...levelsOf(root)].flat().filter((file) => PROJECT.test(file));
}

/** The solution, filter or project that `solution()` was given. */
export function solutionAt(root: string, given: string): string {
  const path = resolve(root, given.replaceAll("\\", "/"));
  const file = [path, `${path}.sln`, `${path}.slnx`].find((candidate) => statOf(candidate)?.isFile);
  if (file && /\.(sln[xf]?|\w*proj)$/i.test(file)) return file;
  const solutions = [...levelsOf(root)].flat().filter((file) => SOLUTION.test(file));
  throw new ConfigurationError(`There is no solution "${given}"`, {
    remedy: solutions.length > 0 ? `Choose from: ${listed(root, solutions)}.` : "Name a .sln, .slnx or project file.",
  });
}

/** The project files that a name, a project file's path or its folder's stands for. */
export function projectsNamed(root: string, name: string, files: readonly string[]): string[] {
  const path = resolve(root, name.replaceAll("\\", "/"));
  const byName = files.filter((file) => [nameOf(file), basename(file)].some((known) => sameName(known, name)));
  return byName.length > 0 ? byName : files.filter((file) => file === path || dirname(file) === path);
}

/** The one project file that a name stands for. */
export function projectNamed(root: string, name: string, files: readonly string[]): string {
  const found = projectsNamed(root, name, files);
  if (found.length === 1) return found[0];
  if (found.length > 1) {
    throw new ConfigurationError(`"${name}" stands for ${found.length} projects: ${listed(root, found)}`, {
      remedy: "Name the one that you mean by its path.",
    });
  }
  throw new ConfigurationError(`There is no project "${name}"`, { remedy: choiceAmong(files.map(nameOf), name) });
}

function choiceAmong(names: readonly string[], wanted: string): string {
  if (names.length === 0) return 'There is no project at all. Make one with "dotnet new".';
  const guess = nearest(wanted, names);
  return `${guess ? `Did you mean "${guess}"? ` : ""}The projects are: ${abridge(names, 30)}.`;
}

/** The files at each depth under the root, read only as far as the caller goes. */
function* levelsOf(root: string): Generator<string[]> {
  for (let folders = [root]; folders.length > 0;) {
    const entries = folders.flatMap((folder) => entriesOf(folder).map((entry) => ({ folder, entry })));
    const paths = (keep: (entry: Deno.DirEntry, folder: string) => boolean): string[] =>
      entries.filter(({ entry, folder }) => keep(entry, folder)).map(({ folder, entry }) => join(folder, entry.name));
    yield paths(({ isDirectory, name }) => !isDirectory && name[0] !== ".");
    folders = paths(({ isDirectory, name }, folder) =>
      isDirectory && !PASSED_OVER.test(name) && !(folder === root && PASSED_OVER_AT_ROOT.includes(name))
    );
  }
}

function nameOf(file: string): string {
  return basename(file, extname(file));
}

function sameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

function listed(root: string, files: readonly string[]): string {
  return abridge(files.map((file) => relativeTo(root, file)), 30);
}
