import { DELIMITER, isAbsolute, resolve } from "@std/path";
import type { Entry } from "../../cache/entry.ts";
import type { FileIndex } from "../../cache/file_index.ts";
import { BuildError } from "../../system/errors.ts";
import { leavesRoot, relativeTo, statOf } from "../../system/files.ts";
import type { Globs } from "../../system/globs.ts";
import { sha256 } from "../../system/hash.ts";
import { findProgram, variableOf } from "../../system/programs.ts";
import type { LoadedBuild } from "../load.ts";
import type { CacheParts } from "./cache_parts.ts";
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
  readonly #programs = new Map<string, Promise<string>>();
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
    const mayAppear = /[\\/]/.test(program) ? !leavesRoot(relativeTo(root, program)) : this.#searchesProject();
    if (mayAppear) {
      this.#lingering.moveAll();
      return find();
    }
    const key = `${program}\0${env.PATH}`;
    if (!this.#programs.has(key)) this.#programs.set(key, find());
    return this.#programs.get(key)!;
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
    for (const [name, value] of Object.entries(conditions)) {
      if (await this.#valueOf(name) !== value) return `${name.replace(/ (.*)/s, ' "$1"')} changed`;
    }
    return undefined;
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

  async #valueOf(name: string): Promise<string> {
    const { root, env, globalParams } = this.#loaded.context;
    const [kind, subject] = name.split(/ (.*)/s);
    if (kind === "flag") return String(Reflect.get(globalParams, subject));
    if (kind === "variable") return await sha256(this.#paths.remove(env[subject] ?? ""));
    if (kind !== "module") return await this.identityOf(subject ?? "");
    this.#lingering.moveAll();
    return await this.#index.hashOf(resolve(root, subject)) ?? "absent";
  }
}
