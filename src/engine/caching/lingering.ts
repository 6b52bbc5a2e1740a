import type { Aside } from "../../cache/aside.ts";
import { ancestorsOf } from "../../system/files.ts";
import type { Claims } from "../claims.ts";
import type { OutputArea } from "../output_area.ts";
import type { PlannedRunner } from "../plan.ts";

/**
 * Outputs that clean has yet to set aside. A hit would only bring them back, so they stay until somebody could notice:
 * whatever is about to look at one has it moved first, and all go before any code of a runner or hook is called.
 */
export class Lingering {
  readonly #root: string;
  readonly #claims: Claims;
  readonly #aside: Aside;
  readonly #owners = new Map<string, PlannedRunner>();
  /** The folders that clean would have removed but for an output in them. */
  readonly #doomed = new Set<string>();

  constructor(root: string, claims: Claims, aside: Aside) {
    this.#root = root;
    this.#claims = claims;
    this.#aside = aside;
  }

  /** Takes over an output that is named by its plain path. */
  add(path: string, owner: PlannedRunner): void {
    this.#owners.set(path, owner);
  }

  /** Takes over folders that are to go once the outputs in them have. */
  addFolders(folders: Iterable<string>): void {
    for (const folder of folders) this.#doomed.add(folder);
  }

  /** Starts a runner's turn. Returns whether all its outputs linger; if not, none of them does any longer. */
  admit(runner: PlannedRunner, area: OutputArea): boolean {
    const whole = this.holdsAllOf(runner);
    if (!whole && this.#owners.size > 0) {
      for (const output of runner.outputs) {
        for (const { pattern } of this.#claims.near(output.pattern)) this.move(pattern);
      }
    }
    for (const folder of area.folders) this.#doomed.delete(folder);
    return whole;
  }

  /** Whether all of a runner's outputs linger, so that after clean nothing would be there. */
  holdsAllOf(runner: PlannedRunner): boolean {
    return runner.outputs.every(({ pattern }) => this.#owners.get(pattern) === runner);
  }

  /** Has a runner's last outputs at these paths in their places, and no others, whether or not they had been moved. */
  bringBack(runner: PlannedRunner, paths: readonly string[]): void {
    for (const path of paths) {
      if (this.#owners.get(path) === runner) this.#owners.delete(path);
      else this.#aside.giveBack(runner.label, path);
    }
    for (const { pattern } of runner.outputs) this.move(pattern);
  }

  /** Sets one output aside now, if it lingers. */
  move(path: string): void {
    const owner = this.#owners.get(path);
    if (!owner) return;
    this.#owners.delete(path);
    this.#aside.take(owner.label, path);
    try {
      for (const folder of ancestorsOf(path).reverse()) {
        if (this.#doomed.has(folder)) Deno.removeSync(`${this.#root}/${folder}`);
      }
    } catch {
      // It holds more, and goes with the last of that.
    }
  }

  moveAll(): void {
    for (const path of this.#owners.keys()) this.move(path);
  }
}
