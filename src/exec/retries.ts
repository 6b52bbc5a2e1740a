import type { ActionTask, RunnerTask, TaskIo } from "../graph/task.ts";
import { ConfigurationError, messageOf } from "../platform/errors.ts";

/** Calls `attempt` until it succeeds or the task's retries are used up. A wrong setting is not tried again. */
export async function withRetries<T>(
  { instance }: RunnerTask | ActionTask,
  { log, signal }: TaskIo,
  attempt: (number: number) => Promise<T>,
): Promise<T> {
  const attempts = (instance?.state.declarations.retries ?? 0) + 1;
  for (let number = 1;; number++) {
    try {
      return await attempt(number);
    } catch (error) {
      if (number === attempts || signal.aborted || error instanceof ConfigurationError) throw error;
      log("warn", `${messageOf(error)}; trying again (attempt ${number + 1} of ${attempts})`, instance!.state.label);
    }
  }
}
