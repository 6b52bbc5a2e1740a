import type { GivenFacts, ProjectFacts } from "../kit/facts/facts.ts";
import { ConfigurationError } from "../platform/errors.ts";
import type { BuildContext, Params } from "./context.ts";
import type { Definition, Registration, RemoteCacheOptions } from "./definition.ts";
import { checkFacts, withFacts } from "./given_facts.ts";
import type { Catalogue, CataloguePage, Kind } from "./namespaces.ts";
import type { Runner, RunnerClass } from "./runner.ts";
import { texts } from "./runner_settings.ts";
import type { Settings } from "./settings.ts";
import { HOOK_METHODS, type HookMethod } from "./steps.ts";
import { checkSubcommand, type SubcommandOptions } from "./subcommand.ts";
import { requireVersion, type Version } from "./version.ts";

/** A runner whose class the compiler cannot know from its identifier: any setting may be called. */
export type UncheckedRunner = Runner & { [setting: string]: (...args: unknown[]) => UncheckedRunner };

type InstanceFor<Page extends CataloguePage, Subject> = Subject extends RunnerClass<infer R> ? R
  : Subject extends keyof Page ? InstanceType<Awaited<ReturnType<Page[Subject]>>>
  : UncheckedRunner;

/** Registers an identifier or a class. The callback receives the new instance. */
export type Register<Page extends CataloguePage> = <
  Subject extends (keyof Page & string) | (string & Record<never, never>) | RunnerClass,
  R extends Runner = InstanceFor<Page, Subject>,
>(subject: Subject, configure?: (runner: R) => unknown) => void;

/** The methods that register something, and the kind that each registers. */
export const REGISTER_METHODS = {
  resolveDependenciesWith: "dependencies",
  dependencyResolver: "dependencies",
  prepare: "prepare",
  compileWith: "compile",
  testWith: "test",
  packageWith: "package",
  publishWith: "publish",
  requiredTool: "tool",
  withHook: "hook",
  ...Object.fromEntries(HOOK_METHODS.map((method) => [method, "hook"])) as Record<HookMethod, "hook">,
} as const satisfies Record<string, Kind>;

type RegisterMethods<C extends Catalogue> = {
  readonly [Method in keyof typeof REGISTER_METHODS]: Register<C[typeof REGISTER_METHODS[Method]]>;
};

/** What a build file's default export receives. `C` gives built-in identifiers their types. */
export type Configuration<C extends Catalogue = Record<Kind, Record<never, never>>> = RegisterMethods<C> & Members;

/** A function that configures a build, as a build file's default export does. */
export type Plugin<C = Configuration> = (bozo: C) => unknown;

/** A plugin, a module whose default export is one, or the path of such a module. */
export type PluginSource<C = Configuration> = Plugin<C> | { default: Plugin<C> } | string | URL;

/** Plugins have configurations of their own, and no two groups may share a number. */
let groups = 0;

/** The engine's side of a {@link Configuration}. */
export interface ConfigurationHost {
  readonly context: Pick<BuildContext, "root" | "env" | "globalParams" | "params" | "secrets">;
  readonly definition: Definition;
  readonly settings: Settings;
  register(registration: Registration): void;
  /** Changes the definition, now, and again in the order written once every plugin has been applied. */
  state(change: (definition: Definition) => void): void;
  /** `group` is that of the `parallel()` call around it. */
  plugin(source: PluginSource, group?: number): Promise<void>;
  /** The place in the build file from which the current call came. */
  place(): string | undefined;
}

/** The members of a {@link Configuration} that register nothing. */
class Members {
  readonly #host: ConfigurationHost;
  #version?: { given?: string; version: Version };
  #group?: number;

  constructor(host: ConfigurationHost) {
    this.#host = host;
    for (const [method, kind] of Object.entries(REGISTER_METHODS)) {
      const value = (subject: Registration["subject"], configure?: Registration["configure"]): void =>
        host.register({ kind, subject, configure, group: this.#group });
      Object.defineProperty(this, method, { value });
    }
  }

  /** The project's folder. */
  get root(): string {
    return this.#host.context.root;
  }

  /** From `--environment`; `development` by default. */
  get environment(): string {
    return this.#host.context.globalParams.environment;
  }

  /** Whether `--build-server` was given. */
  get buildServer(): boolean {
    return this.#host.context.globalParams.buildServer;
  }

  /** Whether `--pre-release` was given. */
  get preRelease(): boolean {
    return this.#host.context.globalParams.preRelease;
  }

  /** The `--param` values. */
  get params(): Params {
    return this.#host.context.params;
  }

  /** What `~/.bozo.yml` and the project's `.bozo.yml` say. */
  get settings(): Settings {
    return this.#host.settings;
  }

  /** Adds paths to what the clean step removes. `!` spares some of them. */
  clean(...globs: string[]): void {
    const place = this.#host.place();
    const patterns = texts("clean", globs).map((pattern) => ({ pattern, place }));
    this.#host.state(({ clean }) => clean.push(...patterns));
  }

  /** The folder from which a required tool is copied when no class retrieves it. With an argument, sets it. */
  buildToolsLocation(folder?: string): string | undefined {
    if (folder !== undefined) {
      const [location] = texts("buildToolsLocation", [folder]);
      this.#host.state((definition) => definition.toolsLocation = location);
    }
    return this.#host.definition.toolsLocation;
  }

  /** The project's version. With an argument, sets the one that counts where there is no `VERSION` file. */
  version(text?: string): Version {
    if (text !== undefined) {
      const version = texts("version", [text])[0].trim();
      this.#host.state((definition) => definition.version = version);
    }
    const given = this.#host.definition.version;
    if (!this.#version || this.#version.given !== given) {
      this.#version = { given, version: requireVersion(this.root, given).version };
    }
    return this.#version.version;
  }

  /** A variable's value, which is masked from now on. Empty if the variable is not set. */
  secret(name: string): string {
    const value = this.#host.context.env[texts("secret", [name])[0]] ?? "";
    this.mask(value);
    return value;
  }

  /** Masks a secret that comes from anywhere else. */
  mask(value: string): void {
    this.#host.context.secrets.add(value);
  }

  /** Lets the runners that `register` registers run side by side, within their step. */
  parallel(register: () => void): void {
    const outer = this.#group;
    this.#group ??= ++groups;
    try {
      if (typeof register === "function" && !(register() as unknown instanceof Promise)) return;
      throw new ConfigurationError("parallel() needs a function that is not async", {
        remedy: "Await what you need first, then call bozo.parallel(() => { … }).",
      });
    } finally {
      this.#group = outer;
    }
  }

  /** Shares results between machines. */
  remoteCache(options: RemoteCacheOptions): void {
    if (typeof options?.url !== "string" || options.url.trim() === "") {
      throw new ConfigurationError("remoteCache() was given no url", {
        remedy: 'Write it like remoteCache({ url: "…" }).',
      });
    }
    for (const secret of [options.token, options.key]) if (secret) this.mask(secret);
    this.#host.state(({ cache }) => cache.remote = options);
  }

  /** States facts about the project. What is not given comes from its files. */
  project(facts: GivenFacts): void {
    const checked = checkFacts(facts);
    this.#host.state((definition) => definition.facts = withFacts(definition.facts, checked));
  }

  /** The project's facts. */
  async facts(): Promise<ProjectFacts> {
    const { facts, version } = this.#host.definition;
    const { readFacts } = await import("../kit/facts/facts.ts");
    return readFacts(this.root, { ...facts, version, author: this.settings.author });
  }

  /**
   * Applies a plugin, unless it has been applied. What it registers takes this place in the order, awaited or not.
   * Await it only to read what the plugin sets.
   */
  plugin(source: PluginSource<this>): Promise<void> {
    return this.#host.plugin(source as PluginSource, this.#group);
  }

  /** Adds `bozo NAME` to the command line. */
  subcommand(name: string, options: SubcommandOptions): void {
    checkSubcommand(name, options);
    this.#host.state(({ subcommands }) => subcommands.set(name, options));
  }
}

export function createConfiguration(host: ConfigurationHost): Configuration {
  return new Members(host) as Configuration;
}
