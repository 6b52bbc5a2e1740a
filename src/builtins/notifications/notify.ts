import type { Runner } from "../../api/runner.ts";
import { BuildError } from "../../platform/errors.ts";
import { PassingFault, retrying } from "../release/retry_policy.ts";

/** The longest silence of a server that is only being told something. */
export const NOTIFICATION_TIMEOUT_MS = 10_000;

/** The hooks that have said why they send nothing. */
const silenced = new WeakSet<Runner>();

/** Sends a notification, under `--build-server`. One that cannot be sent is a warning, and holds the build up little. */
export async function notify(hook: Runner, what: string, send: () => Promise<void>): Promise<void> {
  if (!hook.buildServer) {
    if (!silenced.has(hook)) hook.logInfo(`Not sending ${what}: that takes --build-server`);
    silenced.add(hook);
    return;
  }
  try {
    await retrying(hook, send, { attempts: 3, longestWaitMs: 30_000 });
  } catch (error) {
    if (hook.abortSignal.aborted || !(error instanceof BuildError)) throw error;
    const remedy = error.remedy && !(error instanceof PassingFault) ? `. ${error.remedy}` : "";
    hook.logWarn(`Cannot send ${what}: ${error.message}${remedy}`);
  }
}
