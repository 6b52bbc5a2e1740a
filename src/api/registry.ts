// `Compilers.register()` is a global function, so which build a class is meant for has to follow from where the call
// comes from. This file holds all of that ambient state. A `Registry` is a plain value.
import type { AsyncLocalStorage } from "node:async_hooks";
import { ConfigurationError } from "../platform/errors.ts";
import type { RunnerClass } from "./runner.ts";

/** A user's class, under the name that it was registered with. */
export interface RegisteredClass {
  kind: string;
  identifier: string;
  type: RunnerClass;
}

/** Users' classes, by their kind and lookup name. */
export type Registry = Map<string, RegisteredClass>;

interface Load {
  registry: Registry;
  /** The build file, until it has finished. */
  file?: string;
  outer?: Load;
}

/** What a program registers outside any build file, for all its builds. */
export const PROGRAM_REGISTRY: Registry = new Map();

let loads: AsyncLocalStorage<Load> | undefined;
let mainLoad: Load | undefined;

/** The registry of the build file from which this call comes, else the program's. */
export function currentRegistry(): Registry {
  return (loads?.getStore() ?? mainLoad)?.registry ?? PROGRAM_REGISTRY;
}

/**
 * Gives `registry` all that `work` registers. Loads may overlap and nest. `isMain` says that the process exists for this
 * one load, which then needs no async context; that takes 30 ms to set up.
 */
export async function registerInto<T>(
  registry: Registry,
  { file, isMain }: { file: string; isMain?: boolean },
  work: () => Promise<T>,
): Promise<T> {
  const load: Load = { registry, file, outer: loads?.getStore() ?? mainLoad };
  for (let outer = load.outer; outer; outer = outer.outer) {
    if (outer.file !== file) continue;
    throw new ConfigurationError(`build() was called for "${file}" while that build file was loading`, {
      remedy: "Give build() the directory of another project.",
    });
  }
  try {
    if (!isMain || mainLoad) {
      loads ??= new (process.getBuiltinModule("node:async_hooks").AsyncLocalStorage)();
      return await loads.run(load, work);
    }
    mainLoad = load;
    return await work();
  } finally {
    load.file = undefined;
    if (mainLoad === load) mainLoad = undefined;
  }
}
