import { join } from "@std/path";
import { removeTree } from "../../platform/file_system.ts";
import type { Store } from "../store.ts";
import type { BundleRules } from "./bundle.ts";
import type { LatencyBudget } from "./latency_budget.ts";

/** What a download or an upload works with. */
export interface Transfer extends BundleRules {
  store: Store;
  budget: LatencyBudget;
  signal: AbortSignal;
  onProgress(what: string, doneBytes: number, totalBytes: number): void;
}

/** A folder inside the store for the length of one transfer, during which the store is not pruned. */
export interface Scratch extends Disposable {
  folder: string;
}

/** What a killed build leaves here goes with the next pruning. */
export async function openScratch(store: Store): Promise<Scratch> {
  using stack = new DisposableStack();
  stack.use(await store.lock());
  const folder = join(store.folder, "tmp", crypto.randomUUID());
  Deno.mkdirSync(folder, { recursive: true });
  stack.defer(() => removeTree(folder));
  const held = stack.move();
  return { folder, [Symbol.dispose]: () => held.dispose() };
}
