import { Runner } from "../../api/runner.ts";
import type { Delivery } from "../../api/summary.ts";
import { BuildError } from "../../platform/errors.ts";
import { withRetries } from "./retry_policy.ts";

/** What goes where, in words. */
export type PlannedDelivery = Omit<Delivery, "state">;

/** One thing to send to one place. Both methods may be called again after a `TransientError`. */
export interface Transfer extends PlannedDelivery {
  /** Whether the target has it. Rejects with a `ConflictError` if it has other content in its place. */
  isPresent(): Promise<boolean>;
  /** Resolves to `present` if only the attempt showed that the target has it. */
  send(): Promise<"present" | void>;
}

/** The base of a publisher that looks at every target before anything is sent, and sends only what is missing. */
export abstract class Publisher extends Runner {
  #transfers?: Transfer[];
  /** What is known to be at its target, and how it got there. */
  readonly #done = new Map<Transfer, Delivery["state"]>();

  /** What there is to send. Rejects if a setting, a key or a file is missing or wrong. */
  protected abstract transfers(): Promise<Transfer[]>;

  /** What there would be to send, given the outputs that the build declares. It contacts no server. */
  protected abstract expectedDeliveries(expected: readonly string[]): Promise<PlannedDelivery[]>;

  /** For a dry run: the files that the patterns would match after packaging. One that is not there yet may be a glob. */
  protected async expectedFiles(expected: readonly string[], patterns: readonly string[]): Promise<string[]> {
    return await (await import("./expected_files.ts")).expectFiles(this, patterns, expected);
  }

  async deliveries(expected?: readonly string[]): Promise<PlannedDelivery[]> {
    return expected ? await this.expectedDeliveries(expected) : await this.#list();
  }

  async check(): Promise<void> {
    for (const transfer of await this.#list()) {
      if (await withRetries(this, () => transfer.isPresent())) this.#note(transfer, "present");
    }
  }

  async execute(): Promise<void> {
    for (const transfer of await this.#list()) {
      const state = this.#done.get(transfer) ?? await this.#deliver(transfer);
      this.#note(transfer, state);
      const { item, target } = transfer;
      this.logInfo(state === "sent" ? `Sent ${item} to ${target}` : `${item} is already at ${target}`);
    }
  }

  async #list(): Promise<Transfer[]> {
    return this.#transfers ??= await this.transfers();
  }

  #deliver(transfer: Transfer): Promise<Delivery["state"]> {
    let tried = false;
    return withRetries(this, async () => {
      if (await transfer.isPresent()) return tried ? "sent" : "present";
      tried = true;
      return await transfer.send() ?? "sent";
    });
  }

  #note(transfer: Transfer, state: Delivery["state"]): void {
    this.#done.set(transfer, state);
    this.reportDelivery({ item: transfer.item, target: transfer.target, state });
  }
}

/** The refusal to overwrite: the target has other content under the item's name. */
export class ConflictError extends BuildError {
  override name = "ConflictError";

  constructor(
    { item, target }: PlannedDelivery,
    remedy: string = "Release under a new version, or remove what is there if nobody can have used it.",
  ) {
    super(`${target} already has ${item}, with other content`, { remedy });
  }
}
