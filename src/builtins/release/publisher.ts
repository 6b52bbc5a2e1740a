import { Runner } from "../../api/runner.ts";
import type { Delivery } from "../../api/summary.ts";
import { BuildError } from "../../platform/errors.ts";
import { retrying } from "./retry_policy.ts";

/** What goes where, in words. */
export type Route = Omit<Delivery, "state">;

/** One thing to send to one place. Both methods may be called again after a passing fault. */
export interface Parcel extends Route {
  /** Whether the target has it. Rejects if the target has other content in its place, or would not take it. */
  isThere(): Promise<boolean>;
  /** Resolves to `present` if only the attempt showed that the target has it. */
  send(): Promise<"present" | void>;
}

/** The base of the built-in publishers: they look at every target first, and send only what is missing. */
export abstract class Publisher extends Runner {
  #parcels?: Parcel[];
  /** What is known to be at its target, and how it got there. */
  readonly #done = new Map<Parcel, Delivery["state"]>();

  /** What there is to send. Rejects if a setting, a key or a file is missing or wrong. */
  protected abstract parcels(): Promise<Parcel[]>;

  /** What there would be to send, given the outputs that the build declares. It contacts no server. */
  protected abstract forecast(expected: readonly string[]): Promise<Route[]>;

  async deliveries(expected?: readonly string[]): Promise<Route[]> {
    return expected ? await this.forecast(expected) : await this.#list();
  }

  async check(): Promise<void> {
    for (const parcel of await this.#list()) {
      if (await retrying(this, () => parcel.isThere())) this.#note(parcel, "present");
    }
  }

  async execute(): Promise<void> {
    for (const parcel of await this.#list()) {
      const state = this.#done.get(parcel) ?? await this.#deliver(parcel);
      this.#note(parcel, state);
      const { item, target } = parcel;
      this.logInfo(state === "sent" ? `Sent ${item} to ${target}` : `${item} is already at ${target}`);
    }
  }

  async #list(): Promise<Parcel[]> {
    return this.#parcels ??= await this.parcels();
  }

  #deliver(parcel: Parcel): Promise<Delivery["state"]> {
    let tried = false;
    return retrying(this, async () => {
      if (await parcel.isThere()) return tried ? "sent" : "present";
      tried = true;
      return await parcel.send() ?? "sent";
    });
  }

  #note(parcel: Parcel, state: Delivery["state"]): void {
    this.#done.set(parcel, state);
    this.reportDelivery({ item: parcel.item, target: parcel.target, state });
  }
}

/** The refusal to overwrite. */
export function clash(
  { item, target }: Route,
  remedy: string = "Release under a new version, or remove what is there if nobody can have used it.",
): BuildError {
  return new BuildError(`${target} already has ${item}, with other content`, { remedy });
}
