import { ConfigurationError } from "../platform/errors.ts";
import type { Kind } from "./register_methods.ts";
import { currentRegistry } from "./registry.ts";
import { Runner, type RunnerClass } from "./runner.ts";

/** The built-in classes of one kind by identifier, each loaded when a build names it. */
export type CataloguePage = Readonly<Record<string, () => Promise<RunnerClass>>>;
export type Catalogue = Readonly<Record<Kind, CataloguePage>>;

/** The form in which names are compared: `hello_world` finds `HelloWorld`. */
export function lookupName(name: string): string {
  return name.replace(/[_-]/g, "").toLowerCase();
}

/** A class's identifier: `HelloWorld` gives `hello_world`. */
export function identifierOf(name: string): string {
  return name.replace(/([a-z\d])([A-Z])/g, "$1_$2").replace(/([A-Z])([A-Z][a-z])/g, "$1_$2").toLowerCase();
}

/** A class's key in a registry. */
export function registryKey(kind: Kind, identifier: string): string {
  return `${kind} ${lookupName(identifier)}`;
}

/** Where the classes of one kind are registered. */
export class Namespace {
  readonly #kind: Kind;
  /** Its name in a build file: `Compilers`. */
  readonly name: string;
  /** What a message calls one of its classes: `compiler`. */
  readonly noun: string;

  constructor(kind: Kind, name: string, noun: string) {
    this.#kind = kind;
    this.name = name;
    this.noun = noun;
  }

  /** Makes a class known by an identifier, by default its own name. It replaces a built-in of that name. */
  register<T extends RunnerClass>(type: T, identifier?: string): T {
    assertRunnerClass(type, `${this.name}.register()`);
    if (!identifier && !type.name) {
      throw new ConfigurationError(`${this.name}.register() was given a class with no name`, {
        remedy: `Name the class, or pass an identifier: ${this.name}.register(class …, "my_name").`,
      });
    }
    identifier ??= identifierOf(type.name);
    currentRegistry().set(registryKey(this.#kind, identifier), { kind: this.#kind, identifier, type });
    return type;
  }
}

/** Refuses anything but a subclass of {@link Runner}. `call` names who was given it. */
export function assertRunnerClass(type: unknown, call: string): asserts type is RunnerClass {
  if (typeof type === "function" && type.prototype instanceof Runner) return;
  const given = typeof type === "function" ? `"${type.name}"` : Deno.inspect(type, { depth: 0 });
  throw new ConfigurationError(`${call} was given ${given}, which is not a class that extends Runner`, {
    remedy: 'Write "class … extends Runner", with Runner imported from "bozo".',
  });
}

export const DependencyResolvers: Namespace = new Namespace(
  "dependencies",
  "DependencyResolvers",
  "dependency resolver",
);
export const Preparers: Namespace = new Namespace("prepare", "Preparers", "preparer");
export const Compilers: Namespace = new Namespace("compile", "Compilers", "compiler");
export const TestRunners: Namespace = new Namespace("test", "TestRunners", "test runner");
export const Packagers: Namespace = new Namespace("package", "Packagers", "packager");
export const Publishers: Namespace = new Namespace("publish", "Publishers", "publisher");
export const Hooks: Namespace = new Namespace("hook", "Hooks", "hook");
export const Tools: Namespace = new Namespace("tool", "Tools", "tool");

export const NAMESPACES: Readonly<Record<Kind, Namespace>> = {
  dependencies: DependencyResolvers,
  prepare: Preparers,
  compile: Compilers,
  test: TestRunners,
  package: Packagers,
  publish: Publishers,
  hook: Hooks,
  tool: Tools,
};
