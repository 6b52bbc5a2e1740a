/** Counts the events of a running program, and sends it SIGKILL at one of them. Without `killAt`, it only counts. */
export class KillSwitch {
  events = 0;
  #running;
  #killAt;

  constructor(running, killAt?) {
    [this.#running, this.#killAt] = [running, killAt];
    if (killAt === 0) running.kill("SIGKILL");
  }

  count() {
    if (++this.events === this.#killAt) this.#running.kill("SIGKILL");
  }

  /** Counts the changes that a `Deno.FsWatcher` sees until the program ends, and resolves to its run. */
  async follow(watcher) {
    const done = this.#running.done.finally(() => watcher.close());
    let last;
    for await (const { kind, paths } of watcher) {
      // The many writes of one large file count once.
      const change = `${kind} ${paths}`;
      if (kind !== "access" && change !== last) this.count();
      last = change;
    }
    return await done;
  }
}
