import { DELIMITER, isAbsolute, resolve } from "@std/path";
import type { FileIndex } from "../files/file_index.ts";
import type { Globs } from "../files/globs.ts";
import { sha256 } from "../files/hash.ts";
import type { LoadedBuild } from "../load/load.ts";
import { BuildError } from "../platform/errors.ts";
import { leavesRoot, relativeTo, statOf } from "../platform/file_system.ts";
import { findProgram, variableOf } from "../platform/programs.ts";
import type { CacheParts } from "./cache_parts.ts";
import type { Entry } from "./entry.ts";
import type { Lingering } from "./lingering.ts";
import type { Observation } from "./observation.ts";
import type { PortablePaths } from "./portable_paths.ts";

/**
 * What a run turns out to depend on, and no key can know beforehand: the programs that it starts, the modules that it
 * imports, the flags that it reads and the variables that it adds to. They are stored with the result, which serves only
 * while they are the same.
 */
export class Conditions {
  readonly #loaded: LoadedBuild;
  readonly #index: FileIndex;
  readonly #paths: PortablePaths;
  readonly #lingering: Lingering;
  readonly #programs = new Map<string, { path?: string; identity: Promise<string> }>();
  /** For each program that is named by a path, whether that lies in the project. */
  readonly #inProject = new Map<string, boolean>();
  #search?: { path: string; inProject: boolean };

  constructor(loaded: LoadedBuild, { index, paths, lingering }: Pick<CacheParts, "index" | "paths" | "lingering">) {
    this.#lingering = lingering;
    this.#loaded = loaded;
    this.#index = index;
    this.#paths = paths;
  }

  /** Forgets the programs' identities, as a runner or hook may have changed them. */
  distrust(): void {
    this.#programs.clear();
  }

  /** The hash of the program that a name or path leads to. */
  identityOf(program: string): Promise<string> {
    const { env, root } = this.#loaded.context;
    const find = async (): Promise<string> => {
      const path = findProgram(program, env, root);
      return path && await this.#index.hashOf(path) || "absent";
    };
    // A restore can bring a program into the project, or onto a PATH that leads there, without anything having run.
    const mayAppear = /[\\/]/.test(program) ? this.#liesInProject(program) : this.#searchesProject();
    if (mayAppear) {
      this.#lingering.moveAll();
      return find();
    }
    let known = this.#programs.get(program);
    if (!known || known.path !== env.PATH) this.#programs.set(program, known = { path: env.PATH, identity: find() });
    return known.identity;
  }

  /** The conditions of a run. What it made itself is none. Throws if one of them changed while it ran. */
  async of({ programs, flags, extended, startedAt }: Observation, outputs: Globs): Promise<Entry["conditions"]> {
    const { root, modules, context } = this.#loaded;
    const names = [...flags].map((flag) => `flag ${flag}`);
    for (const [kind, files] of [["program", programs], ["module", modules.late]] as const) {
      for (const file of files) {
        const inside = /[\\/]/.test(file) ? relativeTo(root, file) : "..";
        if (outputs.matches(inside)) continue;
        const name = leavesRoot(inside) ? file : `./${inside}`;
        const modified = statOf(findProgram(file, context.env, root) ?? file)?.mtime?.getTime() ?? 0;
        if (modified > startedAt && modified <= Date.now()) {
          throw new BuildError(`${kind} "${name}" changed while it ran`);
        }
        names.push(`${kind} ${name}`);
      }
    }
    const conditions: Entry["conditions"] = {};
    for (const name of names.sort()) conditions[name] = await this.#valueOf(name);
    for (const [name, value] of extended) conditions[`variable ${name}`] = await sha256(this.#paths.remove(value));
    return conditions;
  }

  /** Which of a stored result's conditions no longer holds, in words. */
  async broken({ conditions }: Entry): Promise<string | undefined> {
    for (const name in conditions) {
      if (await this.#valueOf(name) !== conditions[name]) return `${name.replace(/ (.*)/s, ' "$1"')} changed`;
    }
    return undefined;
  }

  #liesInProject(path: string): boolean {
    if (!this.#inProject.has(path)) this.#inProject.set(path, !leavesRoot(relativeTo(this.#loaded.root, path)));
    return this.#inProject.get(path)!;
  }

  #searchesProject(): boolean {
    const { env, root } = this.#loaded.context;
    const path = variableOf(env, "PATH") ?? "";
    if (this.#search?.path !== path) {
      const folders = path.split(DELIMITER).filter(Boolean);
      this.#search = { path, inProject: folders.some((folder) => !isAbsolute(folder) || folder.includes(root)) };
    }
    return this.#search.inProject;
  }

  #valueOf(name: string): string | Promise<string> {
    const { root, env, globalParams } = this.#loaded.context;
    const subject = name.slice(name.indexOf(" ") + 1);
    if (name.startsWith("flag ")) return String(Reflect.get(globalParams, subject));
    if (name.startsWith("variable ")) return sha256(this.#paths.remove(env[subject] ?? ""));
    if (!name.startsWith("module ")) return this.identityOf(subject);
    this.#lingering.moveAll();
    return this.#index.hashOf(resolve(root, subject)).then((hash) => hash ?? "absent");
  }
}
