import type { Claims } from "../graph/claims.ts";
import type { PlannedRunner } from "../graph/plan.ts";
import type { Aside } from "./output_stash.ts";

/**
 * Output folders that clean has yet to set aside. A hit would only bring them back, so they stay until somebody could
 * notice. Whatever in the engine is about to look at one must have it moved first, and all go before any code of a runner
 * or hook is called.
 */
export class Lingering {
  readonly #claims: Claims;
  readonly #aside: Aside;
  readonly #owners = new Map<string, PlannedRunner>();

  constructor(claims: Claims, aside: Aside) {
    this.#claims = claims;
    this.#aside = aside;
  }

  /** Takes over an output that is named by its plain path. */
  add(path: string, owner: PlannedRunner): void {
    this.#owners.set(path, owner);
  }

  /** Starts a runner's turn. Returns whether all its outputs linger; if not, nothing at them does any longer. */
  admit(runner: PlannedRunner): boolean {
    if (this.holdsAllOf(runner)) return true;
    for (const output of runner.outputs) {
      for (const { pattern } of this.#claims.near(output.pattern)) this.move(pattern);
    }
    return false;
  }

  /** Whether all of a runner's outputs linger, so that after clean nothing would be there. */
  holdsAllOf(runner: PlannedRunner): boolean {
    return runner.outputs.every(({ pattern }) => this.#owners.get(pattern) === runner);
  }

  /** Has a runner's last outputs at these paths in their places, and no others, whether or not they had been moved. */
  bringBack(runner: PlannedRunner, paths: readonly string[]): string[] {
    const back = paths.filter((path) =>
      this.#owners.get(path) === runner ? this.#owners.delete(path) : this.#aside.giveBack(runner.label, path)
    );
    runner.outputs.forEach(({ pattern }) => this.move(pattern));
    return back;
  }

  /** Sets one output aside now, if it lingers. */
  move(path: string): void {
    const owner = this.#owners.get(path);
    if (this.#owners.delete(path)) this.#aside.take(owner!.label, path);
  }

  moveAll(): void {
    for (const path of this.#owners.keys()) this.move(path);
  }
}
