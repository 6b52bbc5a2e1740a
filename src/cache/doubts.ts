import { join } from "@std/path";
import { findFiles } from "../files/find_files.ts";
import { Globs } from "../files/globs.ts";
import { WORK_FOLDERS } from "../files/work_folders.ts";
import type { PlannedRunner } from "../graph/plan.ts";
import { lstatOf } from "../platform/file_system.ts";
import type { CacheParts } from "./cache_parts.ts";
import type { Entry } from "./entry.ts";
import type { Question } from "./lookup.ts";
import type { FinishedRun } from "./save.ts";
import { Snapshot } from "./snapshot.ts";

/**
 * For a runner that names no outputs: notes the state of the work folders and of all outputs, and returns a function that
 * says, afterwards, what it wrote there all the same.
 */
export function watchForStrays(
  { build: { plan, loaded: { root } } }: CacheParts,
  runner: PlannedRunner,
): () => string | undefined {
  const siblings = plan.claims.all.filter(({ owner }) => owner.after === runner.after).map(({ pattern }) =>
    `!${pattern}`
  );
  const read = (): Map<string, string> =>
    new Map(
      findFiles(root, [...WORK_FOLDERS, ...plan.claims.globs.patterns, ...siblings]).map((path) => {
        const info = lstatOf(join(root, path));
        return [path, `${info?.mtime?.getTime()} ${info?.size} ${info?.ino} ${info?.mode}`];
      }),
    );
  const before = read();
  return () => {
    const after = read();
    const path = [...after.keys(), ...before.keys()].find((path) => after.get(path) !== before.get(path));
    return path && `it wrote "${path}" and declares no outputs()`;
  };
}

/** Which output holds a repository of the runner's making, if one does. No `.git` is ever stored. */
export function repositoryIn({ files }: Entry, { existing }: Question, root: string): string | undefined {
  const old = new Set(existing.map(({ path }) => path));
  const clone = files.find(({ type, path }) =>
    type === "folder" && !old.has(path) && lstatOf(join(root, path, ".git"))
  );
  return clone && `its output "${clone.path}" holds a git repository; have it remove the .git folder`;
}

/** Like {@link changedInput}, for a resolver, which may write its own lock files. */
export async function changedManifest(
  { runner, inputs: before }: Question,
  cache: CacheParts,
): Promise<string | undefined> {
  const after = await cache.inputs.read(runner, cache.build.signal);
  const changes = [...after.files].flatMap(([name, snapshot]) =>
    snapshot.changesSince(before.files.get(name) ?? snapshot)
  );
  const edited = changes.find(({ path }) => !/(lock|shrinkwrap)[^/]*$/i.test(path));
  return edited && `input "${edited.path}" changed while it ran`;
}

/** Which input changed while the runner ran, if one did: nobody can tell which of its states the result belongs to. */
export async function changedInput(
  { runner, inputs: before }: Question,
  cache: CacheParts,
): Promise<string | undefined> {
  cache.products.distrust([...before.reached.keys()]);
  const after = await cache.inputs.read(runner, cache.build.signal);
  const pairs = [
    ...[...before.files].map(([name, snapshot]) => [snapshot, after.files.get(name)]),
    ...[...before.reached].map(([maker, { snapshot }]) => [snapshot, after.reached.get(maker)?.snapshot]),
  ] as [Snapshot, Snapshot | undefined][];
  for (const [old, now = Snapshot.ofOutputs([])] of pairs) {
    if (await old.digest() !== await now.digest()) {
      return `input "${now.changesSince(old)[0]?.path}" changed while it ran`;
    }
    if (old.activity !== now.activity) return "an input was written to while it ran";
  }
  return undefined;
}

/** Where a result holds a secret, if it does. For a secret that was only guessed, files are searched if the runner can have known it. */
export async function secretIn(
  entry: Entry,
  run: FinishedRun,
  question: Question,
  cache: CacheParts,
): Promise<string | undefined> {
  const { secrets } = cache.build.loaded.context;
  const variable = Object.keys(entry.env).find((name) => secrets.isIn(entry.env[name] ?? ""));
  if (variable) return `the variable "${variable}" that it sets holds a secret`;
  const known = [...Object.values(run.observation.env), ...question.parts.values.values()];
  if (question.runner.instance.builtIn && !secrets.anyNamed && !secrets.isIn(known.join("\n"))) return undefined;
  for (const { type, path } of entry.files) {
    if (type === "file" && await secrets.isInFile(cache.index.absolute(path))) {
      return `its output "${path}" holds a secret`;
    }
  }
  for (const path of packedProducts(question, cache)) {
    if (await secrets.isInFile(cache.index.absolute(path))) return `it reads "${path}", which holds a secret`;
  }
  return undefined;
}

/** The files of earlier runners that a packager reads. Its package is compressed, so they are searched in its place. */
function packedProducts({ runner, inputs }: Question, { build: { loaded: { root } } }: CacheParts): string[] {
  if (runner.step !== "package") return [];
  const read = new Globs(root, [...runner.declarations.ownInputs, ...runner.declarations.inputs]);
  return [...inputs.reached.values()].flatMap(({ files }) => files)
    .filter(({ type, path }) => type === "file" && read.matches(path)).map(({ path }) => path);
}
