import { resolve } from "@std/path";
import type { Runner } from "../../../core/runner.ts";
import { attempt } from "../../../system/errors.ts";
import { lstatOf, writeAtomically } from "../../../system/files.ts";
import { findFiles } from "../../../system/find_files.ts";
import { sha256, sha256OfFile } from "../../../system/hash.ts";
import { readJsonObject } from "../../../system/json.ts";
import { ownName } from "../../shared/own_files.ts";

/** Where the runner notes the hash of each file that it made. As an output, the note comes and goes with those files. */
export function recordPath(runner: Runner): string {
  return `temp/file_templating/${ownName(runner)}.made`;
}

export async function recordResults(
  runner: Runner,
  results: readonly { target: string; content: Uint8Array }[],
): Promise<void> {
  const hashes = new Map<string, string>();
  for (const { target, content } of results) hashes.set(target, await sha256(content));
  writeAtomically(resolve(runner.root, recordPath(runner)), JSON.stringify(Object.fromEntries(hashes)) + "\n");
}

/**
 * Has clean remove what the last build made and this one does not, as a fresh clone would not have it. A file that has
 * been edited since is the user's, and so is one that git tracks.
 */
export async function cleanOrphans(runner: Runner, targets: ReadonlySet<string>): Promise<void> {
  const { root } = runner;
  const record = attempt(() => readJsonObject(resolve(root, recordPath(runner)))) ?? {};
  for (const [target, hash] of Object.entries(record)) {
    const path = resolve(root, target);
    if (targets.has(target) || !lstatOf(path)?.isFile || await sha256OfFile(path) !== hash) continue;
    // Clean takes the name for a pattern, and `[id].ts` would match `i.ts` too.
    const matches = findFiles(root, [target]);
    if (matches.length !== 1 || matches[0] !== target) continue;
    runner.logInfo(`No template makes ${target} any more, so clean removes it unless git tracks it`);
    runner.buildConfiguration.clean(target);
  }
}
