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

/**
 * Records the calls to a runner's own settings. They stand in the cache key for its `#private` fields, which nothing
 * outside the class can read.
 */
export class SettingsLog {
  readonly calls: { name: string; text: string; args: unknown[] }[] = [];
  readonly #target: object;
  readonly #replaced = new Map<string, PropertyDescriptor | undefined>();
  #depth = 0;

  constructor(target: object) {
    this.#target = target;
    for (let owner = target; owner && owner !== Runner.prototype; owner = Object.getPrototypeOf(owner)) {
      for (const [name, member] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
        const shadowed = owner !== target && Object.hasOwn(target, name);
        if (name === "constructor" || shadowed || !member.configurable) continue;
        if (typeof member.value !== "function" && !member.set) continue;
        this.#replaced.set(name, owner === target ? member : undefined);
        const recorded = member.set
          ? { set: this.#recorded(name, member.set) }
          : { value: this.#recorded(name, member.value) };
        Object.defineProperty(target, name, { ...member, ...recorded });
      }
    }
  }

  /** The names of the settings. */
  get names(): string[] {
    return [...this.#replaced.keys()];
  }

  /** Stops recording, and adds what the runner's public fields hold. */
  close(): void {
    // In reverse, as V8 keeps an object quick only when its newest member is deleted.
    for (const [name, own] of [...this.#replaced].reverse()) {
      const now = Object.getOwnPropertyDescriptor(this.#target, name);
      if (!this.#wrappers.has(now?.set ?? now?.value)) continue;
      if (own) Object.defineProperty(this.#target, name, own);
      else Reflect.deleteProperty(this.#target, name);
    }
    // The runner may have kept an argument, and the build file changed it afterwards.
    for (const call of this.calls) {
      if (call.args.some((arg) => typeof arg === "object")) call.text += describeAll(call.args);
    }
    for (const [name, value] of Object.entries(this.#target)) {
      this.calls.push({ name, text: describeValue(value), args: [] });
    }
  }

  readonly #wrappers = new Set<unknown>();

  #recorded(name: string, method: (...args: unknown[]) => unknown): (...args: unknown[]) => unknown {
    const enter = (args: unknown[]): void => {
      if (this.#depth++ === 0) this.calls.push({ name, text: describeAll(args), args });
    };
    const leave = (): void => void this.#depth--;
    function wrapper(this: unknown, ...args: unknown[]): unknown {
      enter(args);
      try {
        return method.apply(this, args);
      } finally {
        leave();
      }
    }
    this.#wrappers.add(wrapper);
    return wrapper;
  }
}

function describeAll(args: readonly unknown[]): string {
  return args.map(describeValue).join();
}
