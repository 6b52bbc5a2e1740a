import { format as formatBytes } from "@std/fmt/bytes";
import { lockCheckout } from "../../exec/checkout_lock.ts";
import { type Batch, Trash } from "../../exec/clean/trash.ts";
import { requireProject } from "../../load/find_build_file.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { suggest } from "../../platform/suggest.ts";
import { plural } from "../../platform/units.ts";
import type { Invocation } from "../arguments.ts";
import type { Flag } from "../flags.ts";
import { printable, say, warn } from "../project_folder.ts";

const ACTIONS = ["list", "restore", "empty"];

/** Of a larger batch, only so many files are named. */
const LISTED_FILES = 50;

export const flags: readonly Flag[] = [
  { name: "batch", value: "NAME", description: "With restore: the batch to put back (default: the newest)" },
  { name: "verbose", short: "v", description: "List every file" },
];

/** `bozo trash [restore|empty]`. */
export async function run(invocation: Invocation): Promise<number> {
  const [action = "list"] = invocation.atMost(1);
  if (!ACTIONS.includes(action)) {
    throw new ConfigurationError(`"bozo trash" has no action "${action}"`, { remedy: suggest(action, ACTIONS) });
  }
  const { root } = requireProject(invocation.buildOptions("clean"));
  const trash = Trash.of(root);
  if (action === "list") return list(trash, invocation.has("verbose") ? Infinity : LISTED_FILES);
  const options = { env: Deno.env.toObject(), signal: new AbortController().signal, say: warn };
  using _lock = await lockCheckout(root, options);
  return action === "empty" ? empty(trash, Trash.shelfOf(root)) : restore(trash, invocation.text("batch"));
}

function summaryOf(files: readonly { bytes: number }[]): string {
  return `${plural(files.length, "file")}, ${formatBytes(files.reduce((sum, { bytes }) => sum + bytes, 0))}`;
}

function list(trash: Trash, limit: number): number {
  const batches = trash.batches();
  if (batches.length === 0) say("The trash is empty");
  for (const batch of batches) {
    const files = trash.filesOf(batch);
    say(`${batch.folder} (${summaryOf(files)})`);
    files.slice(0, limit).forEach(({ path }) => say(`  ${path}`));
    if (files.length > limit) say(`  and ${files.length - limit} more; --verbose lists them`);
  }
  return 0;
}

function empty(trash: Trash, shelf: Trash): number {
  const files = trash.batches().flatMap((batch) => trash.filesOf(batch));
  trash.empty();
  shelf.empty();
  say(`Emptied the trash (${summaryOf(files)})`);
  return 0;
}

function restore(trash: Trash, name?: string): number {
  const batch = batchNamed(trash.batches(), name);
  if (!batch) return list(trash, 0);
  const { restored, taken } = trash.restore(batch);
  restored.forEach((path) => say(`Restored ${path}`));
  if (restored.length > 0) {
    say('To keep a file from the next clean, move it, add it to git, or spare it with bozo.clean("!…").');
  }
  for (const path of taken) warn(printable(`Something else is at "${path}", so it stays in ${batch.folder}`));
  return taken.length > 0 ? 1 : 0;
}

function batchNamed(batches: readonly Batch[], name?: string): Batch | undefined {
  const batch = batches.find((batch) => name === undefined || name === batch.name || name === batch.folder);
  if (batch || name === undefined) return batch;
  throw new ConfigurationError(`The trash has no batch "${name}"`, { remedy: '"bozo trash" lists them.' });
}
