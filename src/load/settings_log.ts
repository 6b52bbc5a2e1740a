import { Runner } from "../api/runner.ts";
import { type RunnerState, STATE } from "../api/runner_state.ts";
import { canonical, NotDataError } from "./canonical.ts";

/** A runner's settings as its key takes them, or the first of them that is not data. */
export type LoggedSettings = { settings: [name: string, text: string][] } | {
  opaque: { setting: string; what: string };
};

type Listener = (name: string, args: unknown[]) => void;

/** For each class's prototype, one that stands before it and reports calls. Sharing it keeps thousands of runners quick. */
const recorders = new WeakMap<object, object>();
const logs = new WeakMap<RunnerState, SettingsLog>();

/**
 * Records the calls to a runner's own settings. They stand in the cache key for its `#private` fields, which nothing
 * outside the class can read.
 */
export class SettingsLog {
  readonly calls: { name: string; args: unknown[] }[] = [];
  readonly #target: object;
  readonly #settings: [name: string, text: string][] = [];
  #opaque?: { setting: string; what: string };
  #hasFunction = false;
  #listener?: Listener;
  #depth = 0;
  /** Ends the recording. */
  readonly #stop: () => void;

  constructor(state: RunnerState) {
    const target = this.#target = state.target!;
    const prototype = Object.getPrototypeOf(target);
    const recorder = recorders.get(prototype) ?? Object.create(prototype);
    recorders.set(prototype, recorder);
    // A plugin may add or replace a method at any time, so each runner looks for new ones and each call looks it up.
    for (const [name, member] of methodsOf(chainOf(prototype), recorder)) {
      const method = member.set ?? function (this: object, ...args: unknown[]) {
        return prototype[name].apply(this, args);
      };
      SettingsLog.#wrap(recorder, name, member, method, (runner) => logs.get(runner?.[STATE]));
    }
    logs.set(state, this);
    Object.setPrototypeOf(target, recorder);
    this.#stop = this.listen((name, args) => {
      this.calls.push({ name, args });
      this.#settings.push([name, this.#describe(name, args)]);
    });
  }

  /** The names of the settings. */
  get names(): string[] {
    return methodsOf(chainOf(this.#target)).map(([name]) => name);
  }

  /** Whether no setting was called, and it has no public field. */
  get isEmpty(): boolean {
    return this.#settings.length === 0;
  }

  /** Whether a setting or field holds a function, or an object that may have methods. */
  get holdsCode(): boolean {
    return this.#hasFunction || this.#opaque !== undefined;
  }

  /** Each call in order, then each public field. It is final after {@link close}. */
  config(): LoggedSettings {
    return this.#opaque ? { opaque: this.#opaque } : { settings: this.#settings };
  }

  /** Stops recording, and adds what the runner's public fields hold. */
  close(): void {
    this.#stop();
    // The runner may have kept an argument, and the build file changed it afterwards.
    this.calls.forEach(({ name, args }, i) => {
      if (args.some((arg) => Object(arg) === arg)) this.#settings[i][1] += `;${this.#describe(name, args)}`;
    });
    for (const [name, value] of Object.entries(this.#target)) {
      this.#settings.push([name, this.#describe(name, [value])]);
    }
  }

  /** Reports each call that does not come from another setting, until the returned function is called. */
  listen(listener: Listener): () => void {
    const target = this.#target;
    this.#listener = listener;
    const own = methodsOf([target]).map(([name, member]) =>
      [name, member, SettingsLog.#wrap(target, name, member, member.set ?? member.value, () => this)] as const
    );
    return () => {
      this.#listener = undefined;
      for (const [name, member, wrapper] of own) {
        const now = Object.getOwnPropertyDescriptor(target, name);
        if ((now?.set ?? now?.value) === wrapper) Reflect.defineProperty(target, name, member);
      }
    };
  }

  #describe(setting: string, args: readonly unknown[]): string {
    try {
      return args.map((arg) => canonical(arg, () => this.#hasFunction = true)).join();
    } catch (error) {
      if (!(error instanceof NotDataError)) throw error;
      this.#opaque ??= { setting, what: error.message };
      return "";
    }
  }

  /** Gives `holder` a member that reports a call and passes it on to `method`. */
  static #wrap(
    holder: object,
    name: string,
    member: PropertyDescriptor,
    method: (this: Runner, ...args: unknown[]) => unknown,
    logOf: (runner: Runner) => SettingsLog | undefined,
  ): unknown {
    function wrapper(this: Runner, ...args: unknown[]): unknown {
      const log = logOf(this);
      try {
        if (log && log.#depth++ === 0) log.#listener?.(name, args);
        return method.apply(this, args);
      } finally {
        if (log) log.#depth--;
      }
    }
    Object.defineProperty(holder, name, { ...member, [member.set ? "set" : "value"]: wrapper });
    return wrapper;
  }
}

/** An object and its prototypes, up to `Runner`'s. */
function chainOf(owner: object | null): object[] {
  return owner && owner !== Runner.prototype ? [owner, ...chainOf(Object.getPrototypeOf(owner))] : [];
}

/** The methods and setters in a chain that nothing before them hides, less the names that `known` has. */
function methodsOf(chain: object[], known: object = {}): [string, PropertyDescriptor][] {
  return [...new Set(chain.flatMap(Object.getOwnPropertyNames))]
    .filter((name) => name !== "constructor" && !Object.hasOwn(known, name))
    .map((name): [string, PropertyDescriptor] => [
      name,
      Object.getOwnPropertyDescriptor(chain.find((owner) => Object.hasOwn(owner, name)), name)!,
    ])
    .filter(([, member]) => member.configurable && (typeof member.value === "function" || member.set));
}
