import { TOOLS_FOLDER } from "../exec/tools.ts";
import { Globs } from "../files/globs.ts";
import type { PlannedRunner } from "../graph/plan.ts";
import type { CacheParts } from "./cache_parts.ts";
import type { OutputFile } from "./entry.ts";
import type { InputState } from "./inputs.ts";
import { keyOf, type KeyParts } from "./key.ts";
import { Snapshot } from "./snapshot.ts";

/** Beyond this many, the earlier runners share one part, so that keys do not grow with the square of their number. */
const NAMED_RUNNERS = 32;

export interface RunnerKey {
  key: string;
  parts: KeyParts;
  inputs: InputState;
  /** The key under which a shard, which runs a test runner without its siblings, would have stored the result. */
  shardKey?: string;
}

/** Where each plan has its first runner of unknown effect, or -1. */
const firstUnknown = new WeakMap<readonly PlannedRunner[], number>();

/** Why a runner cannot be cached, if it uses one that may have written anything anywhere. */
export function whyEffectsUnknown(runner: PlannedRunner, { build }: CacheParts): string | undefined {
  const { runners } = build.plan;
  if (!firstUnknown.has(runners)) firstUnknown.set(runners, runners.findIndex(hasUnknownEffect));
  const first = firstUnknown.get(runners)!;
  if (first < 0) return undefined;
  const unknown = runner.uses ? runner.uses.find(hasUnknownEffect) : first < runner.after ? runners[first] : undefined;
  if (!unknown) return undefined;
  const lacking = unknown.declarations.keeps.length > 0 ? "inputs" : "outputs";
  return `"${unknown.label}" declares no ${lacking}, so its effect is unknown; ` +
    `give it ${lacking}()${runner.uses ? "" : `, or give "${runner.label}" uses()`}`;
}

function hasUnknownEffect({ step, declarations, leftOut, cached }: PlannedRunner): boolean {
  if (leftOut) return false;
  return declarations.keeps.length > 0 ? !cached : !declarations.outputs && (step === "prepare" || step === "compile");
}

/** Works out a runner's key. `existing` is what already lies at its outputs, as tracked files do. */
export async function keyFor(
  runner: PlannedRunner,
  cache: CacheParts,
  { env, existing, signal }: { env: Record<string, string>; existing: OutputFile[]; signal: AbortSignal },
): Promise<RunnerKey> {
  const { plan, options, loaded: { root } } = cache.build;
  const values = await cache.values.of(runner, env);
  const inputs = await cache.inputs.read(runner, signal);
  const files = new Map(inputs.files);
  if (existing.length > 0) files.set("the file * that was already among its outputs", Snapshot.ofOutputs(existing));
  if (plan.tools.length > 0) {
    const tools = new Globs(root, [TOOLS_FOLDER]);
    files.set("tool file *", await Snapshot.read(cache.index, tools, { root, signal }));
  }

  const parts = { values, files };
  if (runner.uses || runner.step !== "test") {
    await addUsed(parts, runner.uses ?? runner.after, cache);
    return { key: await keyOf(parts), parts, inputs };
  }
  const firstTest = plan.runners.findIndex(({ step }) => step === "test");
  await addUsed(parts, firstTest, cache);
  const alone = await keyOf(parts);
  const siblings = options.shard
    ? []
    : plan.runners.slice(firstTest, runner.after).filter((other) => cache.products.has(other));
  if (siblings.length === 0) return { key: alone, parts, inputs };
  await addUsed(parts, siblings, cache);
  return { key: await keyOf(parts), parts, inputs, shardKey: alone };
}

/** Adds what the used runners left. A number stands for so many from the start of the plan. */
async function addUsed(
  { values, files }: KeyParts,
  used: PlannedRunner[] | number,
  { products, build }: CacheParts,
): Promise<void> {
  const { runners } = build.plan;
  products.receipts.forEach((receipt, resolver) => {
    const isUsed = typeof used === "number" ? runners.indexOf(resolver) < used : used.includes(resolver);
    if (isUsed) values.set(`what "${resolver.label}" resolved`, receipt);
  });
  if (typeof used === "number" && used > NAMED_RUNNERS) {
    return void values.set("an output of an earlier runner", await products.digestOfFirst(used));
  }
  (await products.of(typeof used === "number" ? runners.slice(0, used) : used)).forEach((product, { label }) => {
    files.set(`output * of "${label}"`, product.snapshot);
    if (product.linked) files.set(`the file behind the output * of "${label}"`, product.linked);
  });
}
