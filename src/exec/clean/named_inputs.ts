import { baseOf, normalizePattern } from "../../files/glob_pattern.ts";
import { Globs } from "../../files/globs.ts";
import { WORK_FOLDERS } from "../../files/work_folders.ts";
import type { Project } from "../../graph/project.ts";
import type { RunnerWork } from "../../graph/validate.ts";

/**
 * How a file in a cleaned place is named as an input: as a `source`, where no earlier runner can have made it; else by its
 * `path`, or by a pattern that is as likely to be meant for `products`.
 */
export type Naming = "source" | "path" | "products";

/**
 * Says how the runners name a path as an input, if they do. A pattern counts only if it starts in a cleaned place: one
 * for the whole project says nothing about what lies in `dist`.
 */
export function namedInputs({ root, runners, clean }: Project): (path: string) => Naming | undefined {
  const paths = new Set<string>();
  const patterns: { globs: Globs; naming: Naming }[] = [];
  const firstOpen = runners.find(writesInWorkFolders)?.group ?? Infinity;
  runners.forEach(({ group, packs, uncached, inputs: { given: inputs, own: ownInputs } }) => {
    const normalized = (list: readonly string[]): string[] => list.map((pattern) => normalizePattern(root, pattern));
    normalized([...inputs, ...ownInputs]).forEach((path) => paths.add(path));
    const ships = packs || uncached?.kind === "publishes";
    // A packager's class names all that it is to pack.
    const all = normalized(ships ? inputs : [...inputs, ...ownInputs]);
    const cleaned = all.filter((pattern) => pattern[0] === "!" || clean.removed.matches(baseOf(pattern)));
    const naming = ships || firstOpen < group ? "products" : "source";
    if (cleaned.length > 0) patterns.push({ globs: new Globs(root, cleaned), naming });
  });
  return (path) => {
    const namings = patterns.filter(({ globs }) => globs.matches(path)).map(({ naming }) => naming);
    return namings.includes("source") ? "source" : paths.has(path) ? "path" : namings[0];
  };
}

function writesInWorkFolders({ lacks, outputs }: RunnerWork): boolean {
  return lacks === "outputs" || outputs.some(({ pattern }) => WORK_FOLDERS.includes(pattern));
}
