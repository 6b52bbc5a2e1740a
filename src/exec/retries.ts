import type { Instance } from "../load/instances.ts";
import { ConfigurationError, messageOf } from "../platform/errors.ts";
import type { Build } from "./build.ts";

/** Calls `attempt` until it succeeds or the instance's retries are used up. A wrong setting is not tried again. */
export async function withRetries<T>(
  { recorder, signal }: Pick<Build, "recorder" | "signal">,
  { state }: Instance,
  attempt: (number: number) => Promise<T>,
): Promise<T> {
  const attempts = state.declarations.retries + 1;
  for (let number = 1;; number++) {
    try {
      return await attempt(number);
    } catch (error) {
      if (number === attempts || signal.aborted || error instanceof ConfigurationError) throw error;
      recorder.log("warn", `${messageOf(error)}; trying again (attempt ${number + 1} of ${attempts})`, state.label);
    }
  }
}
