import { dirname, fromFileUrl, resolve } from "@std/path";
import type { Configuration } from "../api/configuration.ts";
import type { Plugin, PluginSource } from "../api/configuration_members.ts";
import type { NamedPlugin } from "../api/settings.ts";
import { type BuildError, ConfigurationError } from "../platform/errors.ts";
import { statOf } from "../platform/file_system.ts";
import { PluginScope } from "./plugin_scope.ts";

/** What plugins need of the loader. */
export interface PluginHost {
  readonly root: string;
  import(path: string): Promise<Record<string, unknown>>;
  configurationFor(scope: PluginScope): Configuration;
  /** Reports an error as the user's mistake. `place` counts if the error's own stack names none. */
  explain(error: unknown, place: () => string | undefined): BuildError;
  warn(message: string): void;
}

/** Applies each plugin of one build once. */
export class Plugins {
  readonly #host: PluginHost;
  #applied = new Set<Plugin>();

  constructor(host: PluginHost) {
    this.#host = host;
  }

  /** Applies a plugin that the settings name. One of the user's own that fails is left out as a whole. */
  async applyNamed({ path, required, place }: NamedPlugin, outer: PluginScope): Promise<void> {
    const [trial, before] = [new PluginScope(outer.folder), new Set(this.#applied)];
    try {
      await this.apply(path, trial, { place: () => place });
      if (!required) await trial.instances();
      outer.nest(trial);
    } catch (error) {
      const worded = this.#host.explain(error, () => place);
      if (required) throw worded;
      this.#applied = before;
      this.#host.warn(`Going on without the plugin "${path}": ${worded.message} (at ${worded.place})`);
    }
  }

  /** Applies a plugin in the next place of `outer`. A function that has nothing to wait for is applied at once. */
  apply(
    source: PluginSource,
    outer: PluginScope,
    call: { place(): string | undefined; group?: number },
  ): Promise<void> {
    const fail = (error: unknown): never => {
      throw this.#host.explain(error, call.place);
    };
    const nest = (folder: string): PluginScope => outer.nest(new PluginScope(folder, outer.group ?? call.group));
    if (typeof source === "string" || source instanceof URL) {
      const path = this.#find(source, outer.folder);
      const scope = nest(dirname(path));
      return outer.enqueue(() =>
        this.#host.import(path).then((module) => this.#run(pluginIn(module, path), scope)).catch(fail)
      );
    }
    const [plugin, scope] = [pluginIn(source), nest(outer.folder)];
    return outer.enqueue(() => this.#run(plugin, scope)?.catch(fail));
  }

  #run(plugin: Plugin, scope: PluginScope): Promise<void> | undefined {
    // It counts as applied from the start, so that two plugins may need each other.
    if (this.#applied.has(plugin)) return undefined;
    this.#applied.add(plugin);
    const result = plugin(this.#host.configurationFor(scope));
    return result instanceof Promise || scope.waiting ? Promise.resolve(result).then(() => scope.settled()) : undefined;
  }

  #find(source: string | URL, folder: string): string {
    const name = String(source);
    if (/^(?!file:)[a-z][\w+]+:/i.test(name)) {
      throw new ConfigurationError(`The plugin "${name}" is not a local file`, {
        remedy: 'Copy it into the project, and name it like "./plugins/mine.ts".',
      });
    }
    const paths = [folder, this.#host.root].map((from) =>
      name.startsWith("file:") ? fromFileUrl(name) : resolve(from, name)
    );
    const path = paths.find((path) => statOf(path)?.isFile);
    if (path) return Deno.realPathSync(path);
    throw new ConfigurationError(`There is no plugin "${name}"`, {
      remedy: "Correct the path. It starts beside the file that names it, and needs its file extension.",
    });
  }
}

function pluginIn(source: unknown, path?: string): Plugin {
  const plugin = typeof source === "object" && source !== null && "default" in source ? source.default : source;
  if (typeof plugin === "function" && !/^class\b/.test(String(plugin))) return plugin as Plugin;
  throw path === undefined
    ? new ConfigurationError(`plugin() was given ${Deno.inspect(source, { depth: 0 })}`, {
      remedy: "Give it a function (bozo) => { … }, or the path of a module whose default export is one.",
    })
    : new ConfigurationError(`The plugin "${path}" has no function as its default export`, {
      remedy: "End it with: export default function (bozo) { … }",
    });
}
