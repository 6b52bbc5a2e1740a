import { Version } from "../api/version.ts";

/** A value may hold state that cannot be read. The message says what it is: `an instance of Options`. */
export class NotDataError extends Error {
  override name = "NotDataError";
}

/** Deno's own test spares the 30 ms that `node:util` takes to load. */
const isProxy: (value: unknown) => boolean = Reflect.get(Deno, Reflect.get(Deno, "internal"))?.core?.isProxy ??
  process.getBuiltinModule("node:util").types.isProxy;

/**
 * A value as text that differs whenever the value does. The order of keys counts, and a function counts by its source.
 * Throws a {@link NotDataError} for anything but data, and calls no getter. `onFunction` hears of each function.
 */
export function canonical(value: unknown, onFunction?: () => void): string {
  const parents: unknown[] = [];
  function write(value: unknown): string {
    if (typeof value === "string") return JSON.stringify(value);
    if (typeof value === "bigint") return `${value}n`;
    if (typeof value === "symbol") return `Symbol(${write(value.description)})`;
    if (Object(value) !== value) return Object.is(value, -0) ? "-0" : String(value);
    if (parents.includes(value)) throw new NotDataError("circular data");
    if (isProxy(value)) throw new NotDataError("a Proxy");
    if (typeof value === "function") onFunction?.();
    parents.push(value);
    const text = writeObject(value as object, write);
    parents.pop();
    return text;
  }
  return write(value);
}

function writeObject(value: object, write: (item: unknown) => string): string {
  const withMembers = (head: string, keys: PropertyKey[] = Reflect.ownKeys(value)): string => {
    const members = keys.map((key) => {
      const member = Object.getOwnPropertyDescriptor(value, key)!;
      if (!("value" in member)) throw new NotDataError(`an object with a ${member.get ? "getter" : "setter"}`);
      return `${write(key)}${member.enumerable ? ":" : "="}${write(member.value)}`;
    });
    return `${head}{${members}}`;
  };
  if (typeof value === "function") {
    const source = Function.prototype.toString.call(value).replaceAll("\r\n", "\n");
    return withMembers(`function(${write(value.name)},${write(source)})`, Object.keys(value));
  }
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === null) return withMembers(prototype ? "" : "null");
  // A subclass is refused too, as it may have private fields.
  const type = Object.getOwnPropertyDescriptor(prototype, "constructor")?.value;
  if (type === Array) return withMembers("Array");
  if (type === Map || type === Set) return withMembers(`${type.name}(${[...value as Set<unknown>].map(write)})`);
  if (type === Date) return withMembers(`Date(${Number(value)})`);
  if (type === RegExp) return withMembers(`RegExp(${write(String(value))})`);
  if (type === Version) return withMembers(`Version(${write(String(value))})`);
  if (type === URL) return withMembers(`URL(${write(String(value))})`, Object.keys(value));
  if (ArrayBuffer.isView(value) && type === Reflect.get(globalThis, type?.name)) {
    return `${type.name}(${new Uint8Array(value.buffer, value.byteOffset, value.byteLength).toBase64()})`;
  }
  throw new NotDataError(type?.name ? `an instance of ${type.name}` : "an object with a prototype of its own");
}
