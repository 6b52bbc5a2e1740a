import { RunnerSettings } from "../api/runner_settings.ts";
import { BuildError, ConfigurationError, messageOf } from "../platform/errors.ts";
import { nearest } from "../platform/suggest.ts";
import type { Instance } from "./instances.ts";

/** Reports whatever loading a build file threw as the user's mistake that it is. */
export function asLoadError(error: unknown, place: string, knownMethods: readonly string[]): BuildError {
  if (error instanceof BuildError) {
    error.place ??= place;
    return error;
  }
  const [first] = messageOf(error).replace(/\?bozo=[\w-]+/g, "").split(/\n\s*(?:\||at |\n)/);
  const fail = (message: string, remedy: string): BuildError =>
    new ConfigurationError(message, { place, remedy, cause: error });

  const missing = /(?:Module not found|unprepared module:|Cannot find module) "?'?([^\s",']+)/.exec(first)?.[1];
  if (missing) {
    return fail(`The module "${missing}" was not found`, "Correct the import; a local one needs its file extension.");
  }
  const bare = /[Ii]mport (?:path )?"([^"]+)" not (?:a dependency|prefixed)/.exec(first)?.[1];
  if (bare) {
    return fail(
      `Cannot import "${bare}"`,
      'A build file can import "bozo", "node:" built-ins and local modules ("./…").',
    );
  }
  if (error instanceof SyntaxError && first.includes("does not provide an export")) {
    return fail(first.replace(/'bozo:\w+'/, "'bozo'"), 'Correct the name, or write "type" before it if it is a type.');
  }
  if (/^SyntaxError|could not be parsed/.test(first)) {
    return fail(`The build file has a syntax error: ${first.replace(/^SyntaxError: /, "")}`, "Fix this line.");
  }
  const method = error instanceof TypeError ? /\.(\w+) is not a function/.exec(first)?.[1] : undefined;
  const meant = method && nearest(method, knownMethods);
  return fail(`The build file failed: ${first}`, meant ? `Did you mean "${meant}"?` : "Fix this line.");
}

/** The settings that a callback can call on an instance. */
export function settingsOf(instance: Instance): string[] {
  return [...instance.settings.names, ...Object.getOwnPropertyNames(RunnerSettings.prototype)];
}
