/** What a stored result has besides its files. Neither part is trusted: it may come from another machine. */

import type { BuildContext } from "../api/context.ts";
import type { TestResults } from "../api/summary.ts";
import { isRecord } from "../formats/json.ts";
import type { Entry } from "./entry.ts";
import type { LoggedEvent } from "./observation.ts";
import type { Store } from "./store.ts";

/** The test results in an entry, if they have the right form. */
export function testsOf({ tests }: Entry): TestResults | undefined {
  const whole = isRecord(tests) && [tests.passed, tests.failed, tests.skipped].every(Number.isFinite) &&
    [tests.failures, tests.reports].every((list) => Array.isArray(list) && list.every(isRecord));
  return whole ? tests as unknown as TestResults : undefined;
}

/** Logs again what a stored run logged. */
export async function replayLog(hash: string, label: string, store: Store, context: BuildContext): Promise<void> {
  const log = (level: "info" | "warn", message: string): void => context.emit({ type: "log", level, label, message });
  let events: LoggedEvent[];
  try {
    events = [...JSON.parse(new TextDecoder().decode(await store.readBlob(hash)))];
  } catch {
    return log("warn", "The stored log is missing or damaged");
  }
  for (const event of events) {
    if (event?.type === "log") log("info", String(event.message));
    if (event?.type === "command-started") log("info", `$ ${event.command}`);
    if (event?.type !== "output") continue;
    const stream = event.stream === "stderr" ? "stderr" : "stdout";
    context.emit({ type: "output", label, stream, text: context.secrets.mask(String(event.text)) });
  }
}
