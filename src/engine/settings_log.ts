import { Runner } from "../core/runner.ts";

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
export interface Setting {
  name: string;
  member: PropertyDescriptor;
  own: boolean;
}

/**
 * Records the calls to a runner's own settings. They stand in the cache key for its `#private` fields, which nothing
 * outside the class can read.
 */
export class SettingsLog {
  readonly calls: { name: string; text: string; args: unknown[] }[] = [];
  readonly #target: object;
  readonly #settings: readonly Setting[];
  readonly #wrappers: Method[];
  #depth = 0;

  /** `inherited` remembers the settings of each class, as a build may have hundreds of runners of one. */
  constructor(target: object, inherited: Map<object, Setting[]>) {
    const prototype = Object.getPrototypeOf(target);
    if (!inherited.has(prototype)) inherited.set(prototype, inheritedSettings(prototype));
    this.#target = target;
    this.#settings = settingsOn(target, true)
      .concat(inherited.get(prototype)!.filter(({ name }) => !Object.hasOwn(target, name)));
    this.#wrappers = this.#settings.map(({ name, member }) => {
      const wrapper = this.#recorded(name, member.set ?? member.value);
      const { get, enumerable, writable } = member;
      Object.defineProperty(
        target,
        name,
        member.set
          ? { get, set: wrapper, enumerable, configurable: true }
          : { value: wrapper, writable, enumerable, configurable: true },
      );
      return wrapper;
    });
  }

  /** The names of the settings. */
  get names(): string[] {
    return this.#settings.map(({ name }) => name);
  }

  /** Stops recording, and adds what the runner's public fields hold. */
  close(): void {
    // In reverse, as V8 keeps an object quick only when its newest member is deleted.
    for (let i = this.#settings.length - 1; i >= 0; i--) {
      const { name, member, own } = this.#settings[i];
      const now = Object.getOwnPropertyDescriptor(this.#target, name);
      if ((now?.set ?? now?.value) !== this.#wrappers[i]) continue;
      if (own) Object.defineProperty(this.#target, name, member);
      else Reflect.deleteProperty(this.#target, name);
    }
    // The runner may have kept an argument, and the build file changed it afterwards.
    this.calls.forEach((call) => {
      if (call.args.some((arg) => typeof arg === "object")) call.text += describeAll(call.args);
    });
    Object.entries(this.#target).forEach(([name, value]) =>
      this.calls.push({ name, text: describeValue(value), args: [] })
    );
  }

  #recorded(name: string, method: Method): Method {
    const call = (self: unknown, args: unknown[]): unknown => {
      if (this.#depth++ === 0) this.calls.push({ name, text: describeAll(args), args });
      try {
        return method.apply(self, args);
      } finally {
        this.#depth--;
      }
    };
    return function wrapper(this: unknown, ...args: unknown[]): unknown {
      return call(this, args);
    };
  }
}

function settingsOn(owner: object, own: boolean): Setting[] {
  return Object.getOwnPropertyNames(owner)
    .map((name) => ({ name, member: Object.getOwnPropertyDescriptor(owner, name)!, own }))
    .filter(({ name, member }) =>
      name !== "constructor" && member.configurable && (typeof member.value === "function" || member.set)
    );
}

/** Those of a class, then those of its bases that it does not replace. */
function inheritedSettings(prototype: object | null): Setting[] {
  if (!prototype || prototype === Runner.prototype) return [];
  const mine = settingsOn(prototype, false);
  const others = inheritedSettings(Object.getPrototypeOf(prototype));
  return [...mine, ...others.filter(({ name }) => !mine.some((setting) => setting.name === name))];
}

function describeAll(args: readonly unknown[]): string {
  return args.map(describeValue).join();
}
