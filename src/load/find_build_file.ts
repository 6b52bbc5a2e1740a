import { dirname, join, resolve } from "@std/path";
import type { BuildOptions } from "../api/options.ts";
import { checkoutMarkerIn } from "../files/version_control.ts";
import { attempt, ConfigurationError } from "../platform/errors.ts";
import { statOf } from "../platform/file_system.ts";

export const BUILD_FILE_NAMES: readonly string[] = ["bozorc.ts", "bozorc.js"];

/** A project's folder and its build file, both absolute and free of links. */
export interface ProjectPaths {
  root: string;
  file: string;
}

type Search = Pick<BuildOptions, "directory" | "config">;

/**
 * The nearest build file at or above the directory and inside its repository, if there is one. A file named by `config` belongs to `directory`
 * if that is given, and otherwise to its own folder.
 */
export function findProject({ directory, config }: Search): ProjectPaths | undefined {
  if (!statOf(directory ?? ".")?.isDirectory) {
    throw new ConfigurationError(`There is no folder "${directory}"`, { remedy: "Name the project's folder." });
  }
  const start = Deno.realPathSync(directory ?? ".");
  if (config !== undefined) {
    const file = resolve(start, config);
    if (!statOf(file)?.isFile) {
      throw new ConfigurationError(`There is no build file "${file}"`, { remedy: "Correct the path after --config." });
    }
    return { root: directory === undefined ? Deno.realPathSync(dirname(file)) : start, file: Deno.realPathSync(file) };
  }
  for (let root = start;; root = dirname(root)) {
    const file = BUILD_FILE_NAMES.map((name) => join(root, name)).find((path) => statOf(path)?.isFile);
    if (file) return { root, file: Deno.realPathSync(file) };
    // A build file further up belongs to another project, whose work folders are not this one's to clean.
    if (dirname(root) === root || checkoutMarkerIn(root) || root === namedWorkTree()) return undefined;
  }
}

function namedWorkTree(): string | undefined {
  const folder = Deno.env.get("GIT_WORK_TREE");
  return folder && attempt(() => Deno.realPathSync(folder));
}

/** Like {@link findProject}, for those who cannot do without. */
export function requireProject(search: Search): ProjectPaths {
  const project = findProject(search);
  if (project) return project;
  const start = resolve(search.directory ?? ".");
  throw new ConfigurationError(`No bozorc.ts in "${start}" or any folder above it in the same repository`, {
    remedy: statOf(join(start, "bozorc.rb"))
      ? 'Run "bozo init" to translate bozorc.rb.'
      : 'Run "bozo init" to write one, or name the project with -C.',
  });
}
