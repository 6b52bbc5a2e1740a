import { BOZO_VERSION } from "../api/bozo_version.ts";
import { Runner } from "../api/runner.ts";
import type { Build } from "../exec/build.ts";
import { Session } from "../exec/session.ts";
import type { PlannedRunner } from "../graph/plan.ts";
import { type Instance, runsUsersCode } from "../load/instances.ts";
import { canonical, NotDataError } from "../load/canonical.ts";
import { ConfigurationError } from "../platform/errors.ts";
import { relativeTo } from "../platform/file_system.ts";
import type { CacheParts } from "./cache_parts.ts";
import type { Conditions } from "./conditions.ts";
import { SETTINGS_ORDER } from "./key.ts";
import { Observation } from "./observation.ts";
import type { PortablePaths } from "./portable_paths.ts";
import { keyedVariables } from "./variables.ts";

type SetValue = (name: string, value: string) => void;

/** Works out the parts of a runner's key that are not files. */
export class KeyValues {
  readonly #build: Build;
  readonly #conditions: Conditions;
  readonly #paths: PortablePaths;
  readonly #firstEnv: CacheParts["firstEnv"];
  readonly #lingering: CacheParts["lingering"];
  #common?: Map<string, string>;

  constructor(
    build: Build,
    { conditions, paths, firstEnv, lingering }: Pick<CacheParts, "conditions" | "paths" | "firstEnv" | "lingering">,
  ) {
    this.#lingering = lingering;
    this.#build = build;
    this.#conditions = conditions;
    this.#paths = paths;
    this.#firstEnv = firstEnv;
  }

  /** `env` is the build's own, or in a dry run what it is expected to be. */
  async of(runner: PlannedRunner, env: Record<string, string>): Promise<Map<string, string>> {
    const { instance, declarations, outputs } = runner;
    const values = new Map(this.#common ??= this.#ofBuild());
    const set: SetValue = (name, value) => void values.set(name, this.#paths.remove(value));
    this.#ofClass(instance, set);
    ofSettings(instance, set);
    set("its list of outputs", JSON.stringify(outputs));
    keyedVariables(env, declarations).forEach(([name, value]) => set(`variable "${name}"`, value));
    const { earlyReads, context: { globalParams } } = instance.state;
    earlyReads?.flags.forEach((flag) => set(`flag "${flag}"`, String(globalParams[flag])));
    earlyReads?.variables.forEach((name) => {
      if (typeof this.#firstEnv[name] === "string") set(`the first value of "${name}"`, this.#firstEnv[name]);
    });
    for (const program of declarations.programInputs) {
      set(`program "${this.#paths.remove(program)}"`, await this.#conditions.identityOf(program));
    }
    for (const [name, value] of declarations.valueInputs) {
      if (typeof value === "function") this.#lingering.moveAll();
      const now = typeof value !== "function"
        ? value
        : await new Session(this.#build, instance, new Observation(runner, env)).call(() => value());
      try {
        set(name, canonical(now));
      } catch (error) {
        throw error instanceof NotDataError ? new NotDataError(`its value "${name}" holds ${error.message}`) : error;
      }
    }
    return values;
  }

  /** Code has run that may have set the version or a parameter. */
  distrust(): void {
    this.#common = undefined;
  }

  #ofBuild(): Map<string, string> {
    const { globalParams, params } = this.#build.loaded.context;
    const values: [string, string][] = [
      ["bozo's version", BOZO_VERSION],
      ["the system", `${Deno.build.os} ${Deno.build.arch}`],
      ["the project's version", this.#version()],
      ["the environment", globalParams.environment],
      ["the flag --pre-release", String(globalParams.preRelease)],
      ...Object.keys(params).sort().map((name): [string, string] => [`parameter "${name}"`, params[name]!]),
    ];
    return new Map(values.map(([name, value]) => [name, this.#paths.remove(value)]));
  }

  #version(): string {
    try {
      return `=${this.#build.loaded.context.configuration.version()}`;
    } catch (error) {
      if (error instanceof ConfigurationError) return "none";
      throw error;
    }
  }

  /** A user's class, or a function given to a setting, can depend on anything in the build's own code. */
  #ofClass(instance: Instance, set: SetValue): void {
    const { kind, identifier, builtIn, type } = instance;
    const { root, modules } = this.#build.loaded;
    set("its class", `${kind} ${builtIn ? identifier : sourceOf(type)}`);
    if (!runsUsersCode(instance)) return;
    if (modules.opaque) throw new NotDataError(`the content of the module "${modules.opaque}" is unknown`);
    const [{ claims, clean }, { late, imported }] = [this.#build.plan, modules];
    for (const [path, text] of modules.texts) {
      const name = relativeTo(root, path);
      // What the build makes may or may not have been there when the build file was read.
      const isMade = !imported.includes(path) && (claims.globs.matches(name) || clean.removed.matches(name));
      if (!isMade && !late.includes(path)) set(`the build file "${name}"`, text);
    }
  }
}

function sourceOf(type: object): string {
  return type === Runner ? "" : String(type).replaceAll("\r\n", "\n") + sourceOf(Object.getPrototypeOf(type));
}

function ofSettings({ settings }: Instance, set: SetValue): void {
  const config = settings.config();
  if ("opaque" in config) throw new NotDataError(`its setting "${config.opaque.setting}" holds ${config.opaque.what}`);
  set(SETTINGS_ORDER, config.settings.map(([name]) => name).join());
  const texts = new Map<string, string>();
  config.settings.forEach(([name, text]) => texts.set(name, `${texts.get(name) ?? ""}(${text})`));
  texts.forEach((text, name) => set(`setting "${name}"`, text));
}
