import type { Instance } from "./instances.ts";

/** A registration. One whose class is not at hand yet keeps its place as a function. */
export type PendingInstance = Instance | (() => Promise<Instance>);

/**
 * What one function has registered and set, in the order written: the build file's, or a plugin's. A plugin may have to be imported
 * first, so its scope is put in place at the call and filled later.
 */
export class PluginScope {
  /** Where a plugin's relative path starts. */
  readonly folder: string;
  /** The `parallel()` call in which the plugin was named. */
  readonly group?: number;
  readonly #slots: (PendingInstance | PluginScope)[] = [];
  readonly #changes: ((() => void) | PluginScope)[] = [];
  readonly #callbacks: Promise<unknown>[] = [];
  #pending?: Promise<void>;

  constructor(folder: string, group?: number) {
    this.folder = folder;
    this.group = group;
  }

  /** Whether a plugin that was named here is still to be applied. */
  get waiting(): boolean {
    return this.#pending !== undefined;
  }

  add(slot: PendingInstance): void {
    this.#slots.push(slot);
  }

  /** Makes a change, and keeps it for {@link replay}. */
  change(change: () => void): void {
    this.#changes.push(change);
    change();
  }

  /** Keeps the promise of an async callback for {@link instances}. */
  addCallback(callback: Promise<unknown>): void {
    this.#callbacks.push(awaitedLater(callback));
  }

  /** Gives a plugin's scope the next place. */
  nest(scope: PluginScope): PluginScope {
    this.#slots.push(scope);
    this.#changes.push(scope);
    return scope;
  }

  /** Does the work after that which is waiting, or at once if nothing is. */
  enqueue(work: () => Promise<void> | undefined): Promise<void> {
    const turn = this.#pending ? this.#pending.then(work) : work();
    if (!turn) return Promise.resolve();
    // The work itself may have named a plugin here.
    const pending: Promise<void> = Promise.all([this.#pending, turn]).then(() => {
      if (this.#pending === pending) this.#pending = undefined;
    });
    return this.#pending = awaitedLater(pending);
  }

  /** Resolves once every plugin that was named here has been applied. */
  async settled(): Promise<void> {
    while (this.#pending) await this.#pending;
  }

  /** Makes the changes again, in the order written. */
  replay(): void {
    for (const change of this.#changes) change instanceof PluginScope ? change.replay() : change();
  }

  /** All that was registered, constructed and configured. */
  async instances(): Promise<Instance[]> {
    const instances: Instance[] = [];
    for (const [index, slot] of this.#slots.entries()) {
      if (slot instanceof PluginScope) instances.push(...await slot.instances());
      else instances.push(this.#slots[index] = typeof slot === "function" ? await slot() : slot);
    }
    await Promise.all(this.#callbacks);
    return instances;
  }
}

/** Until then, its failure must not count as unhandled. */
function awaitedLater<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => {});
  return promise;
}
