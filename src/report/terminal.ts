import type { Reporter } from "../api/events.ts";
import { print } from "../platform/stdio.ts";
import { plainLog } from "./plain_log.ts";
import { quietLog } from "./quiet_log.ts";
import { styleFor } from "./style.ts";

export interface TerminalOptions {
  verbose?: boolean;
  quiet?: boolean;
}

/** The log for a person at a terminal, or for a pipe. With `live`, a terminal also shows the work in progress. */
export async function terminalReporter(
  { quiet, verbose = false }: TerminalOptions,
  env: Readonly<Record<string, string>>,
  live: boolean = false,
): Promise<Reporter> {
  const log = { write: print, styles: { stdout: styleFor("stdout", env), stderr: styleFor("stderr", env) }, verbose };
  if (quiet) return quietLog(log);
  if (!live || env.TERM === "dumb" || !Deno.stdout.isTerminal()) return plainLog(log);
  return (await import("./live/live_log.ts")).liveLog(log);
}
