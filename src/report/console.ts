import type { Reporter } from "../api/events.ts";
import { detectServer, SERVER_NAMES } from "../platform/ci_server.ts";
import { ConfigurationError } from "../platform/errors.ts";
import { suggest } from "../platform/suggest.ts";
import { type TerminalOptions, terminalReporter } from "./terminal.ts";

export interface ConsoleOptions extends TerminalOptions {
  /** The log's format. Default: that of the CI server which runs the build, else the terminal's. */
  reporter?: string;
}

/** The names that `--reporter` takes. */
export const REPORTER_NAMES: readonly string[] = ["terminal", "plain", ...SERVER_NAMES];

/** The reporter that writes to stdout and stderr. With `live`, it may draw on a terminal. */
export async function consoleReporter(
  options: ConsoleOptions,
  env: Readonly<Record<string, string>>,
  live: boolean,
): Promise<Reporter> {
  const name = options.reporter ?? defaultName(env);
  if (!REPORTER_NAMES.includes(name)) {
    throw new ConfigurationError(`No reporter named "${name}"`, { remedy: suggest(String(name), REPORTER_NAMES) });
  }
  const server = SERVER_NAMES.find((server) => server === name);
  // The server goes on reading the log for commands, in whatever format it is.
  const format = server ?? (options.reporter === "plain" && detectServer(env) ? "plain" : undefined);
  if (format) return (await import("./servers/server_log.ts")).serverLog(format, options, env);
  return await terminalReporter(options, env, live && name === "terminal");
}

function defaultName(env: Readonly<Record<string, string>>): string {
  const server = detectServer(env);
  if (!server) return env.CI && env.CI !== "false" ? "plain" : "terminal";
  // A build inside another speaks to that one, which would only disarm its commands.
  return Object.keys(env).some((name) => name.startsWith("BOZO_BUILD_")) ? "plain" : server.name;
}
