import { resolve } from "@std/path";
import { Globs } from "../../files/globs.ts";
import { entriesOf } from "../../platform/file_system.ts";
import { EXTENSIONS, readValues } from "./read_values.ts";
import type { Values } from "./value.ts";

/** Patterns for every file of a folder that could be a layer. */
export function layerPatterns(folder: string): string[] {
  return [...EXTENSIONS.map((extension) => `${folder}/*.${extension}`), `${folder}/.env.*`];
}

/** The files of a folder that hold the default values, then the environment's, then the machine's. */
export function layerFiles(
  root: string,
  { folder, environment, machine }: { folder: string; environment: string; machine: string },
): string[] {
  const present = entriesOf(resolve(root, folder)).filter((entry) => !entry.isDirectory).map(({ name }) => name);
  // A host's name may come with its domain, and in either letter case.
  const layers = ["default", environment, machine.split(".")[0], machine].map((layer) => layer.toLowerCase());
  const names = [...new Set(layers)].flatMap((layer) => [
    ...EXTENSIONS.map((extension) => `${layer}.${extension}`),
    layer === "default" ? ".env" : `.env.${layer}`,
  ]);
  const candidates = new Globs(root, layerPatterns("."));
  return names.flatMap((wanted) => present.filter((name) => name.toLowerCase() === wanted && candidates.matches(name)))
    .map((name) => `${folder}/${name}`);
}

/** The values of all the files. A later value replaces an earlier one of its key, and a list is replaced whole. */
export async function readLayers(root: string, files: readonly string[]): Promise<Values> {
  const all: Values = new Map();
  for (const file of files) {
    const values = await readValues(root, file);
    const isReplacedList = (key: string): boolean =>
      values.has(key) && all.has(key) && all.get(key)!.text === undefined;
    for (const key of all.keys()) if (groupsAbove(key).some(isReplacedList)) all.delete(key);
    for (const [key, value] of values) all.set(key, value);
  }
  return all;
}

/** `a.b.c` gives `a` and `a.b`. */
function groupsAbove(key: string): string[] {
  return Array.from(key.matchAll(/\./g), ({ index }) => key.slice(0, index));
}
