import type { TestResults } from "../api/summary.ts";
import { isRecord } from "../formats/json.ts";
import type { CacheParts } from "./cache_parts.ts";
import type { Entry } from "./entry.ts";
import { outermostOf, type Question } from "./lookup.ts";
import type { LoggedEvent } from "./observation.ts";
import { areSameOutputs, readOutputs, restoreOutputs } from "./outputs.ts";

/** Brings about all that the stored run did: its files, its variables and, under `--verbose`, its log. */
export async function serve(entry: Entry, { runner, area, existing }: Question, cache: CacheParts): Promise<void> {
  const { index, store, lingering, paths, build } = cache;
  const { env } = build.loaded.context;
  const back = lingering.bringBack(runner, outermostOf(entry));
  if (entry.files.length > 0) {
    const present = await readOutputs(index, area.globs, build.signal);
    if (!areSameOutputs(present, entry.files)) {
      await restoreOutputs(store, index, { present, wanted: entry.files, ours: new Set(back), existing });
    }
  }
  for (const name in entry.env) {
    const value = entry.env[name];
    if (value === null) delete env[name];
    else env[name] = paths.restore(value);
  }
  if (build.options.verbose && entry.log) await replay(entry.log.hash, runner.label, cache);
}

/** The test results in an entry, if they have the right form. */
export function testsOf({ tests }: Entry): TestResults | undefined {
  const whole = isRecord(tests) && [tests.passed, tests.failed, tests.skipped].every(Number.isFinite) &&
    [tests.failures, tests.reports].every((list) => Array.isArray(list) && list.every(isRecord));
  return whole ? tests as unknown as TestResults : undefined;
}

async function replay(hash: string, label: string, { store, build: { recorder } }: CacheParts): Promise<void> {
  let events: LoggedEvent[];
  try {
    events = [...JSON.parse(new TextDecoder().decode(await store.readBlob(hash)))];
  } catch {
    return recorder.log("warn", "The stored log is missing or damaged", label);
  }
  for (const event of events) {
    if (event?.type === "log") recorder.log("info", String(event.message), label);
    if (event?.type === "command-started") recorder.log("info", `$ ${event.command}`, label);
    if (event?.type !== "output") continue;
    const stream = event.stream === "stderr" ? "stderr" : "stdout";
    recorder.emit({ type: "output", label, stream, text: recorder.secrets.mask(String(event.text)) });
  }
}
