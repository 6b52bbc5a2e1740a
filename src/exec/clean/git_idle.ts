import type { GitRepository } from "../../files/git_repository.ts";
import { BuildError } from "../../platform/errors.ts";
import { lstatOf } from "../../platform/file_system.ts";
import { sleep } from "../../platform/timers.ts";

/** A lock that has been there for this long is taken for one that a crashed git left. */
const STALE_MS = 120_000;

/**
 * Waits while git changes one of the repositories: a checkout writes its files before it writes the index that tracks
 * them. Returns whether it had to wait.
 */
export async function waitForGit(
  repositories: Iterable<GitRepository>,
  { signal, say }: { signal: AbortSignal; say(message: string): void },
): Promise<boolean> {
  const start = Date.now();
  let waited = false;
  for (const { lockFile } of repositories) {
    for (let lock; (lock = lstatOf(lockFile)); waited = true) {
      if (Date.now() - Math.min(start, lock.mtime?.getTime() ?? start) > STALE_MS) {
        throw new BuildError(`Cannot tell which files git tracks: "${lockFile}" has been there for over two minutes`, {
          remedy: "Nothing was deleted. Let the git command finish. If none is running, remove that file.",
        });
      }
      if (!waited) say(`Waiting for git to finish, as "${lockFile}" is there`);
      await sleep(25);
      signal.throwIfAborted();
    }
  }
  return waited;
}
