import { Runner } from "../api/runner.ts";

const EVERYTHING: Deno.InspectOptions = {
  depth: Infinity,
  iterableLimit: Infinity,
  strAbbreviateSize: Infinity,
  breakLength: Infinity,
};

/** A value as text that differs whenever the value does, as far as can be seen from outside it. */
export function describeValue(value: unknown): string {
  return typeof value === "string" ? JSON.stringify(value) : Deno.inspect(value, EVERYTHING);
}

type Method = (...args: unknown[]) => unknown;

/** A method or setter of a runner, and whether the runner itself holds it and not its class. */
interface Setting {
  name: string;
  member: PropertyDescriptor;
  own: boolean;
}

/**
 * Records the calls to a runner's own settings. They stand in the cache key for its `#private` fields, which nothing
 * outside the class can read.
 */
export class SettingsLog {
  /** For the prototype of each built-in, one that records. */
  static readonly #standIns = new Map<object, object>();
  /** The latest log of each built-in runner. A recorder can outlive its log, as `c.shell.bind(c)` does. */
  static readonly #logs = new WeakMap<object, SettingsLog>();

  readonly calls: { name: string; text: string; args: unknown[] }[] = [];
  readonly #target: object;
  readonly #prototype: object;
  /** The settings that are recorded by members of the runner itself, and those members. */
  readonly #replaced: Setting[];
  readonly #recorders: PropertyDescriptor[];
  readonly #isPaused?: () => boolean;
  #depth = 0;

  /**
   * The runners of one built-in share their recorders, as a build may have hundreds. A user's class cannot: it may
   * change between two registrations, and its methods may be called on a `Proxy`.
   */
  constructor(target: object, builtIn: boolean, isPaused?: () => boolean) {
    this.#target = target;
    this.#isPaused = isPaused;
    this.#prototype = Object.getPrototypeOf(target);
    this.#replaced = builtIn ? settingsOn(target, true) : settingsOf(target, true);
    this.#recorders = this.#replaced.map((setting) => SettingsLog.#define(target, setting, () => this));
    if (!builtIn) return;
    SettingsLog.#logs.set(target, this);
    Object.setPrototypeOf(target, SettingsLog.#standInFor(this.#prototype));
  }

  /** The names of the settings. */
  get names(): string[] {
    return [...new Set([...this.#replaced, ...settingsOf(this.#prototype, false)].map(({ name }) => name))];
  }

  /** Takes the recorders away. */
  stop(): void {
    if (SettingsLog.#logs.has(this.#target)) Reflect.setPrototypeOf(this.#target, this.#prototype);
    // In reverse, as V8 keeps an object quick only when its newest member is deleted.
    for (let recorder; (recorder = this.#recorders.pop());) {
      const { name, member, own } = this.#replaced[this.#recorders.length];
      const now = Object.getOwnPropertyDescriptor(this.#target, name);
      if ((now?.set ?? now?.value) !== (recorder.set ?? recorder.value)) continue;
      if (own) Object.defineProperty(this.#target, name, member);
      else Reflect.deleteProperty(this.#target, name);
    }
  }

  /** Stops recording, and adds what the runner's public fields hold. */
  close(): void {
    this.stop();
    // The runner may have kept an argument, and the build file changed it afterwards.
    this.calls.forEach((call) => {
      if (call.args.some((arg) => typeof arg === "object")) call.text += describeAll(call.args);
    });
    Object.entries(this.#target).forEach(([name, value]) =>
      this.calls.push({ name, text: describeValue(value), args: [] })
    );
  }

  static #standInFor(prototype: object): object {
    const known = SettingsLog.#standIns.get(prototype);
    if (known) return known;
    const standIn = Object.create(prototype);
    for (const setting of settingsOf(prototype, false)) {
      SettingsLog.#define(standIn, setting, (runner) => SettingsLog.#logs.get(runner), prototype);
    }
    SettingsLog.#standIns.set(prototype, standIn);
    return standIn;
  }

  /**
   * Gives `holder` a member that does what a setting does, and records the call. With `source`, a method is looked up
   * there at each call, as a plugin may have replaced it since.
   */
  static #define(
    holder: object,
    { name, member }: Setting,
    logOf: (runner: object) => SettingsLog | undefined,
    source?: object,
  ): PropertyDescriptor {
    function wrapper(this: object, ...args: unknown[]): unknown {
      const log = logOf(this);
      if (log && log.#depth++ === 0 && !log.#isPaused?.()) log.calls.push({ name, text: describeAll(args), args });
      try {
        const method: Method = member.set ?? (source ? (source as Record<string, Method>)[name] : member.value);
        return method.apply(this, args);
      } finally {
        if (log) log.#depth--;
      }
    }
    const recorder = member.set ? { ...member, set: wrapper } : { ...member, value: wrapper };
    Object.defineProperty(holder, name, recorder);
    return recorder;
  }
}

/** The settings of a runner or prototype, then those of its bases that it does not hide. */
function settingsOf(owner: object | null, own: boolean): Setting[] {
  if (!owner || owner === Runner.prototype) return [];
  const inherited = settingsOf(Object.getPrototypeOf(owner), false).filter(({ name }) => !Object.hasOwn(owner, name));
  return settingsOn(owner, own).concat(inherited);
}

function settingsOn(owner: object, own: boolean): Setting[] {
  return Object.getOwnPropertyNames(owner)
    .map((name) => ({ name, member: Object.getOwnPropertyDescriptor(owner, name)!, own }))
    .filter(({ name, member }) =>
      name !== "constructor" && member.configurable && (typeof member.value === "function" || member.set)
    );
}

function describeAll(args: readonly unknown[]): string {
  return args.map(describeValue).join();
}
