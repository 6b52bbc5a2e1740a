import type { Runner } from "../../api/runner.ts";
import { sharedState } from "../../api/shared_state.ts";
import { TransientError, withRetries } from "../../kit/building_blocks.ts";
import { BuildError } from "../../platform/errors.ts";

/** The longest silence of a server that is only being told something. */
export const NOTIFICATION_TIMEOUT_MS = 10_000;

/** The hooks that have said why they send nothing. */
class Silenced {
  readonly hooks = new Set<Runner>();
}

/** Sends a notification, under `--build-server`. One that cannot be sent is a warning, and holds the build up little. */
export async function notify(hook: Runner, what: string, send: () => Promise<void>): Promise<void> {
  if (!hook.buildServer) {
    const silenced = sharedState(hook, Silenced).hooks;
    if (!silenced.has(hook)) hook.logInfo(`Not sending ${what}: that takes --build-server`);
    silenced.add(hook);
    return;
  }
  try {
    await withRetries(hook, send, { attempts: 3, longestWaitMs: 30_000 });
  } catch (error) {
    if (hook.abortSignal.aborted || !(error instanceof BuildError)) throw error;
    const remedy = error.remedy && !(error instanceof TransientError) ? `. ${error.remedy}` : "";
    hook.logWarn(`Cannot send ${what}: ${error.message}${remedy}`);
  }
}
