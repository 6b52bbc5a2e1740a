/** What keeps the result of a successful run out of the store. Each check says why, or nothing. */

import { join } from "@std/path";
import { findFiles } from "../files/find_files.ts";
import { Globs } from "../files/globs.ts";
import { WORK_FOLDERS } from "../files/work_folders.ts";
import { BuildError } from "../platform/errors.ts";
import { lstatOf } from "../platform/file_system.ts";
import type { CacheState } from "./cache_state.ts";
import type { Entry } from "./entry.ts";
import type { CacheQuery } from "./query.ts";
import { Snapshot } from "./snapshot.ts";
import type { Work } from "./work.ts";

/** The result of a run is not stored. It costs a warning. */
export class UncacheableError extends BuildError {
  override name = "UncacheableError";
}

export function changedWhileRunning(what: string): UncacheableError {
  return new UncacheableError(`${what} while it ran`, {
    remedy: "If the runner writes there, name that in outputs().",
  });
}

/** For a task that names no outputs: notes the state of the work folders and all outputs, and returns the check. */
export function watchForStrays(task: Work, { root, owners }: CacheState): (learned: ReadonlySet<string>) => void {
  const concurrent = owners.all.filter(({ owner }) => owner.group === task.group).map(({ pattern }) => `!${pattern}`);
  const globs = Globs.ofOutputs(root, [...WORK_FOLDERS, ...owners.globs.patterns, ...concurrent]);
  const read = (): Map<string, string> =>
    new Map(
      findFiles(root, globs).map((path) => {
        const info = lstatOf(join(root, path));
        return [path, `${info?.mtime?.getTime()} ${info?.size} ${info?.ino} ${info?.mode}`];
      }),
    );
  const before = read();
  return (learned) => {
    const after = read();
    const path = [...after.keys(), ...before.keys()]
      .find((path) => after.get(path) !== before.get(path) && !learned.has(path));
    if (path) throw new UncacheableError(`it wrote "${path}" and declares no outputs()`);
  };
}

/** No `.git` is ever stored, so an output must hold no repository of the task's making. */
export function checkForRepository({ files }: Entry, { existing }: CacheQuery, root: string): void {
  const old = new Set(existing.map(({ path }) => path));
  const clone = files.find(({ type, path }) =>
    type === "folder" && !old.has(path) && lstatOf(join(root, path, ".git"))
  );
  if (!clone) return;
  throw new UncacheableError(`its output "${clone.path}" holds a git repository; have it remove the .git folder`);
}

/** If an input changed, nobody can tell which of its states the result belongs to. A resolver may write lock files. */
export async function checkInputs({ task, inputs }: CacheQuery, cache: CacheState, signal: AbortSignal): Promise<void> {
  const after = await cache.inputs.read(task, { signal, fresh: !task.installs });
  const pairs = [
    ...[...inputs.files].map(([id, snapshot]) => [snapshot, after.files.get(id)]),
    ...[...inputs.reached].map(([label, { snapshot }]) => [snapshot, after.reached.get(label)?.snapshot]),
  ] as [Snapshot, Snapshot | undefined][];
  for (const [old, now = Snapshot.ofOutputs([])] of pairs) {
    const changes = await old.digest() === await now.digest() ? [] : now.changesSince(old);
    const change = changes.find(({ path }) => !task.installs || !/(lock|shrinkwrap)[^/]*$/i.test(path));
    if (change) throw changedWhileRunning(`input "${change.path}" changed`);
    if (!task.installs && old.activity !== now.activity) throw changedWhileRunning("an input was written to");
  }
}
