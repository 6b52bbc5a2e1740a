import { baseOf, normalizePattern } from "../../files/glob_pattern.ts";
import { Globs } from "../../files/globs.ts";
import type { Plan, PlannedRunner } from "../../graph/plan.ts";

/**
 * How a file in a cleaned place is named as an input: by its `path`; by a `pattern`; or by a pattern that is as likely
 * to be meant for the `products` of an earlier runner.
 */
export type Naming = "path" | "pattern" | "products";

/**
 * Says how the runners name a path as an input, if they do. A pattern counts only if it starts in a cleaned place: one
 * for the whole project says nothing about what lies in `dist`.
 */
export function namedInputs(root: string, plan: Plan): (path: string) => Naming | undefined {
  const paths = new Set<string>();
  const patterns: { globs: Globs; naming: Naming }[] = [];
  const firstOpen = plan.runners.findIndex(writesAnywhere);
  plan.runners.forEach(({ step, after, declarations: { inputs, ownInputs } }) => {
    const normalized = (list: string[]): string[] => list.map((pattern) => normalizePattern(root, pattern));
    normalized([...inputs, ...ownInputs]).forEach((path) => paths.add(path));
    const packs = step === "package" || step === "publish";
    // A packager's class names all that it is to pack.
    const all = normalized(packs ? inputs : [...inputs, ...ownInputs]);
    const cleaned = all.filter((pattern) => pattern[0] === "!" || plan.clean.removed.matches(baseOf(pattern)));
    const naming = packs || (firstOpen >= 0 && firstOpen < after) ? "products" : "pattern";
    if (cleaned.length > 0) patterns.push({ globs: new Globs(root, cleaned), naming });
  });
  return (path) => {
    if (paths.has(path)) return "path";
    const namings = patterns.filter(({ globs }) => globs.matches(path)).map(({ naming }) => naming);
    return namings.includes("pattern") ? "pattern" : namings[0];
  };
}

function writesAnywhere({ step, declarations, outputs }: PlannedRunner): boolean {
  return step !== "dependencies" && step !== "test" &&
    (!declarations.outputs || outputs.some(({ pattern }) => /^(build|temp|dist)$/.test(pattern)));
}
