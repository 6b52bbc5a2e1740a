import { dirname, join } from "@std/path";
import type { Runner } from "../../api/runner.ts";
import { sha256OfFile } from "../../files/hash.ts";
import { BuildError, messageOf } from "../../platform/errors.ts";
import { entriesOf, lstatOf, removeTree, statOf } from "../../platform/file_system.ts";
import { cacheFolder } from "../../platform/user_folders.ts";

/** A file that a tool needs. */
export interface Wanted {
  sha256: string;
  /** Where it comes from, for messages. */
  origin: string;
  /** Writes it to `path`. The folder of that path is for this call alone, and is removed afterwards. */
  fetch(path: string): Promise<void>;
}

/** What a build that was killed left behind is removed after this long. */
const ABANDONED_AFTER_MS = 24 * 60 * 60 * 1000;

/** The path of a file in the cache, which is fetched first unless it is there and intact. */
export async function cachedDownload(runner: Runner, { sha256, origin, fetch }: Wanted): Promise<string> {
  const { root, env, buildConfiguration } = runner;
  const cache = cacheFolder(root, env, buildConfiguration.settings.cache.directory);
  const path = join(cache, "v1", "downloads", sha256);
  if (statOf(path)?.isFile) {
    if (await sha256OfFile(path) === sha256) return path;
    runner.logWarn(`The stored copy of ${origin} is damaged, so it is fetched again`);
    removeTree(path);
  }
  const draft = join(makeDraftFolder(dirname(path)), "file");
  try {
    await fetch(draft);
    const found = await sha256OfFile(draft);
    if (found !== sha256) {
      throw new BuildError(`The SHA-256 of ${origin} is ${found}, not ${sha256}`, {
        remedy: "Nothing was kept. Compare both with the checksum that its publisher states before you change yours.",
      });
    }
    Deno.renameSync(draft, path);
    return path;
  } finally {
    removeTree(dirname(draft));
  }
}

function makeDraftFolder(downloads: string): string {
  try {
    Deno.mkdirSync(downloads, { recursive: true });
    for (const { name } of entriesOf(downloads).filter(({ name }) => name.startsWith("draft-"))) {
      const changed = lstatOf(join(downloads, name))?.mtime?.getTime() ?? Date.now();
      if (Date.now() - changed > ABANDONED_AFTER_MS) removeTree(join(downloads, name));
    }
    return Deno.makeTempDirSync({ dir: downloads, prefix: "draft-" });
  } catch (cause) {
    throw new BuildError(`Cannot keep downloads in "${downloads}": ${messageOf(cause)}`, {
      remedy: "Set BOZO_CACHE_DIR to a folder that this user may write to.",
      cause,
    });
  }
}
