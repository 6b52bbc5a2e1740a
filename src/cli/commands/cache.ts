import { format as formatBytes } from "@std/fmt/bytes";
import { dirname, join } from "@std/path";
import { measure, prune } from "../../cache/prune.ts";
import { Store } from "../../cache/store.ts";
import { BuildError, ConfigurationError, messageOf } from "../../platform/errors.ts";
import { removeTree } from "../../platform/file_system.ts";
import { print } from "../../platform/stdio.ts";
import { suggest } from "../../platform/suggest.ts";
import { parseSize, plural } from "../../platform/units.ts";
import type { Invocation } from "../arguments.ts";
import { cacheSettings } from "../cache_settings.ts";
import { columns } from "../columns.ts";
import type { Flag } from "../flags.ts";

const ACTIONS = ["info", "prune", "clear"];

export const flags: readonly Flag[] = [
  { name: "max-size", value: "SIZE", description: "With prune: the size to shrink to (default: the store's bound)" },
  { name: "json", description: "With info: print JSON" },
];

/** `bozo cache info|prune|clear`. */
export async function run(invocation: Invocation): Promise<number> {
  const [action = "info"] = invocation.atMost(1);
  if (!ACTIONS.includes(action)) {
    throw new ConfigurationError(`"bozo cache" has no action "${action}"`, { remedy: suggest(action, ACTIONS) });
  }
  const { root, settings } = await cacheSettings(invocation);
  const store = Store.open(root, Deno.env.toObject(), settings);
  const before = measure(store);
  if (action === "info") {
    const { entries, bytes } = before;
    const [folder, maxBytes] = [dirname(store.folder), store.maxBytes];
    const rows = { folder, entries: String(entries), size: formatBytes(bytes), bound: formatBytes(maxBytes) };
    const json = JSON.stringify({ folder, entries, bytes, maxBytes }, null, 2) + "\n";
    print("stdout", invocation.has("json") ? json : columns(Object.entries(rows)));
    return 0;
  }
  const maxSize = invocation.text("max-size");
  const maxBytes = action === "clear" ? 0 : maxSize === undefined ? store.maxBytes : parseSize(maxSize, "--max-size");
  const after = await prune(store, maxBytes).catch((cause: unknown) => {
    throw new BuildError(`Cannot ${action} the cache in "${store.folder}": ${messageOf(cause)}`, {
      remedy: "Check that this user may write there.",
    });
  });
  if (action === "clear") removeTree(join(store.folder, "downloads"));
  const removed = `${plural(Math.max(0, before.entries - after.entries), "entry", "entries")}`;
  print(
    "stdout",
    `Removed ${removed} (${formatBytes(Math.max(0, before.bytes - after.bytes))}); ${
      formatBytes(after.bytes)
    } remain\n`,
  );
  return 0;
}
