import { join } from "@std/path";
import type { OutputArea } from "../exec/output_area.ts";
import { STATE_FOLDER } from "../files/work_folders.ts";
import type { PlannedRunner } from "../graph/plan.ts";
import { messageOf } from "../platform/errors.ts";
import { parentOf } from "../platform/file_system.ts";
import type { CacheParts } from "./cache_parts.ts";
import { ciMarkOf, whyUnfitForCi } from "./ci_rule.ts";
import { checkPaths, DamagedEntryError, type Entry, type OutputFile } from "./entry.ts";
import { KeptStore } from "./install_marker.ts";
import { isSameContent } from "./outputs.ts";
import type { RunnerKey } from "./runner_key.ts";

/** A stored result that serves, or the reason why there is none. */
export type Lookup = { entry: Entry; fetched?: boolean; reason?: undefined } | { entry?: undefined; reason: string };

/** A runner whose turn has come. */
export interface Question extends RunnerKey {
  runner: PlannedRunner;
  area: OutputArea;
  /** What lay at its outputs beforehand. */
  existing: OutputFile[];
}

/** The receipt of a runner whose work stays in place: one that `keeps` a store, or a resolver that names no outputs. */
export function keptStoreOf(runner: PlannedRunner, root: string): KeptStore | undefined {
  const { keeps, outputs } = runner.declarations;
  if (keeps.length === 0 && !(runner.step === "dependencies" && !outputs)) return undefined;
  return new KeptStore(root, join(root, STATE_FOLDER, "last"), runner.label);
}

/** Looks for a stored result: in the local store, then in the shared cache, unless this is a dry run. */
export async function lookUp(question: Question, cache: CacheParts): Promise<Lookup> {
  const { runner, key, shardKey, parts } = question;
  const { history, options, recorder, loaded } = cache.build;
  if (options.force) return { reason: "--force was given" };
  let reason: string | undefined;
  const kept = keptStoreOf(runner, loaded.root);
  try {
    const receipt = kept?.read(key);
    if (receipt) {
      reason = receipt.problem ?? await whyUnfit(receipt.entry, question, cache);
      if (!reason) return { entry: receipt.entry };
    }
    const serves = async (entry: Entry): Promise<boolean> => !(reason = await whyUnfit(entry, question, cache));
    const keys = kept ? [] : shardKey ? [key, shardKey] : [key];
    for (const candidate of keys) {
      const entry = cache.streak.read(candidate);
      if (entry && !(reason = await whyUnfit(entry, question, cache))) return { entry };
    }
    for (const candidate of cache.shared && !options.dryRun ? keys : []) {
      const entry = await cache.shared!.fetch(candidate, serves) && cache.store.read(candidate);
      if (entry && await serves(entry)) return { entry, fetched: true };
    }
  } catch (error) {
    cache.build.signal.throwIfAborted();
    if (!(error instanceof DamagedEntryError)) cache.warnOfStore(error);
    else recorder.log("warn", `The stored result is damaged: ${error.message}`, runner.label);
    return { reason: `its stored result cannot be used: ${messageOf(error)}` };
  }
  return { reason: reason ?? await history.explainMiss(runner.label, parts) };
}

/** Whether the shared cache has a result that a build would fetch. Writes nothing, for a dry run. */
export async function isShared(key: string, { shared, build }: CacheParts): Promise<boolean> {
  const { env } = build.loaded.context;
  if (!shared || ciMarkOf(env) === undefined) return await shared?.has(key) ?? false;
  let serves = false;
  await shared.fetch(key, (entry) => {
    serves = !whyUnfitForCi(entry, env);
    return false;
  });
  return serves;
}

/** The paths of an entry that lie in no folder of the same entry. */
export function outermostOf({ files }: Entry): string[] {
  const folders = new Set<string>(), outermost: string[] = [];
  files.forEach(({ type, path }) => {
    if (!folders.has(parentOf(path))) outermost.push(path);
    if (type === "folder") folders.add(path);
  });
  return outermost;
}

function checkPlaces(entry: Entry, area: OutputArea): void {
  checkPaths(entry, (path) => area.globs.matches(path));
  if (!area.hasWildcards) return;
  const folders = new Map(outermostOf(entry).map((path) => [path.slice(0, path.lastIndexOf("/") + 1), path]));
  const escaping = [...folders.values()].find((path) => area.isBehindLink(path));
  if (escaping) throw new DamagedEntryError(`its entry names ${JSON.stringify(escaping)}, which lies behind a link`);
}

function whyUnfit(
  entry: Entry,
  { area, existing }: Question,
  { conditions, build }: CacheParts,
): string | Promise<string | undefined> {
  checkPlaces(entry, area);
  const stored = existing.length > 0 ? new Map(entry.files.map((file) => [file.path, file])) : undefined;
  // A restore must never be what changes or removes a tracked file.
  const changed = existing.find((file) => !isSameContent(file, stored!.get(file.path)));
  if (changed) return `it rewrites "${changed.path}", which clean leaves in place`;
  return whyUnfitForCi(entry, build.loaded.context.env) ?? conditions.broken(entry);
}
