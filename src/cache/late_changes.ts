import type { Plan } from "../graph/plan.ts";
import type { Instance } from "../load/instances.ts";
import { describeValue, SettingsLog } from "../load/settings_log.ts";

/** What a runner holds that others can change without calling it: the name of each setting or field, and its state. */
type Holdings = [name: string, state: unknown][];

interface Watch {
  holdings: Holdings;
  log?: SettingsLog;
  /** The last change that was found. */
  change?: string;
}

/**
 * Notices when a hook or runner changes a cached runner whose turn is still to come. That one has already declared its
 * inputs and outputs from its settings, so no key would be true of it.
 */
export class LateChanges {
  readonly #plan: Plan;
  readonly #begun = new Set<Instance>();
  /** Made at the first call, which a build of hits alone never comes to. */
  #watches?: Map<Instance, Watch>;

  constructor(plan: Plan) {
    this.#plan = plan;
  }

  beforeCall(called: Instance): void {
    this.#watches ??= new Map(
      this.#plan.runners.filter(({ cached, instance }) => cached && !this.#begun.has(instance))
        .map(({ instance }) => [instance, startWatch(instance)]),
    );
    this.#look(called);
  }

  /** What a runner does to itself, as in `check()`, is no such change. */
  afterCall(called: Instance): void {
    const watch = this.#watches?.get(called);
    if (watch) watch.holdings = holdingsOf(called);
  }

  /** The labels of the waiting runners that were changed since the last look. */
  newlyChanged(): string[] {
    return [...this.#watches?.keys() ?? []].filter((one) => this.#look(one)).map(({ state }) => state.label);
  }

  /** Starts a runner's turn. Returns why it cannot be cached, if it was changed. */
  endFor(instance: Instance): string | undefined {
    this.#begun.add(instance);
    const watch = this.#watches?.get(instance);
    if (!watch) return undefined;
    this.#look(instance);
    watch.log?.stop();
    this.#watches!.delete(instance);
    return watch.change && `its ${watch.change} after the build began, so it is not cached`;
  }

  #look(instance: Instance): boolean {
    const watch = this.#watches!.get(instance);
    if (!watch) return false;
    const before = watch.holdings, now = watch.holdings = holdingsOf(instance);
    const [call] = watch.log?.calls.splice(0) ?? [];
    const held = now.find(([name, state], i) => before[i]?.[0] !== name || !Object.is(before[i][1], state)) ??
      before[now.length];
    if (call || held) watch.change = call ? `"${call.name}" was called` : `"${held[0]}" changed`;
    return Boolean(call || held);
  }
}

function startWatch(instance: Instance): Watch {
  const { state, builtIn } = instance;
  const log = Object.isExtensible(state.target)
    ? new SettingsLog(state.target!, builtIn, () => state.session !== undefined)
    : undefined;
  return { holdings: holdingsOf(instance), log };
}

function holdingsOf({ settings, state }: Instance): Holdings {
  const given = settings.calls.flatMap(({ name, args }) => args.filter(canChange).map((arg) => [name, arg] as const));
  return [...given, ...Object.entries(state.target!)]
    .map(([name, value]) => [name, canChange(value) ? describeValue(value) : value]);
}

/** A promise settles by itself. */
function canChange(value: unknown): boolean {
  return typeof value === "object" && !(value instanceof Promise);
}
