import type { Instance } from "../instances.ts";
import type { Plan, PlannedRunner } from "../plan.ts";
import { describeValue, SettingsLog } from "../settings_log.ts";

/** What a runner holds that others can change without calling it: the name of each setting or field, and its text. */
type Holdings = [name: string, text: string][];

/**
 * Notices when a hook or runner changes a runner whose turn is still to come. That one has already declared its inputs
 * and outputs from its settings, so no key would be true of it.
 */
export class LateChanges {
  readonly #plan: Plan;
  readonly #begun = new Set<PlannedRunner>();
  #watched?: Map<PlannedRunner, { holdings: Holdings; log?: SettingsLog }>;

  constructor(plan: Plan) {
    this.#plan = plan;
  }

  /** Call it before any such code runs. A build that only has hits never does. */
  watch(): void {
    if (this.#watched) return;
    this.#watched = new Map();
    for (const runner of this.#plan.runners) {
      if (!runner.cached || this.#begun.has(runner) || !this.#plan.steps.includes(runner.step)) continue;
      const { state, builtIn } = runner.instance;
      const holdings = holdingsOf(runner.instance);
      const log = Object.isExtensible(state.target)
        ? new SettingsLog(state.target!, builtIn, () => state.session !== undefined)
        : undefined;
      this.#watched.set(runner, { holdings, log });
    }
  }

  /** Starts a runner's turn. Returns why it cannot be cached, if it was changed. */
  endFor(runner: PlannedRunner): string | undefined {
    this.#begun.add(runner);
    const watched = this.#watched?.get(runner);
    if (!watched) return undefined;
    watched.log?.stop();
    const called = watched.log?.calls[0];
    if (called) return `its "${called.name}" was called after the build began, so it is not cached`;
    const [before, now] = [watched.holdings, holdingsOf(runner.instance)];
    const [name] = now.find(([name, text], i) => before[i]?.[0] !== name || before[i][1] !== text) ??
      before[now.length] ?? [];
    return name && `its "${name}" changed after the build began, so it is not cached`;
  }
}

function holdingsOf({ settings, state }: Instance): Holdings {
  const given = settings.calls.filter(({ args }) => args.some((arg) => typeof arg === "object"));
  return [...given.map(({ name, args }) => [name, args] as const), ...Object.entries(state.target!)]
    .map(([name, value]) => [name, describeValue(value)]);
}
