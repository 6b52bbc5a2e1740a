import type { TestResults } from "../api/summary.ts";
import { sha256 } from "../files/hash.ts";
import { BuildError } from "../platform/errors.ts";
import { abridge } from "../platform/units.ts";
import type { CacheParts } from "./cache_parts.ts";
import type { Entry, OutputFile } from "./entry.ts";
import type { Question } from "./lookup.ts";
import type { Observation } from "./observation.ts";
import { isSameContent, storeOutputs } from "./outputs.ts";
import { withoutReports } from "./products.ts";

/** A cached runner's successful run. */
export interface FinishedRun {
  observation: Observation;
  durationMs: number;
  tests?: TestResults;
}

/** The entry for a run, without its log. */
export async function entryFor(
  run: FinishedRun,
  files: OutputFile[],
  question: Question,
  cache: CacheParts,
): Promise<Entry> {
  const { observation, durationMs, tests } = run;
  const { secrets } = cache.build.loaded.context;
  return {
    format: 1,
    key: question.key,
    label: secrets.mask(question.runner.label),
    durationMs,
    files,
    conditions: await cache.conditions.of(observation, question.area.globs),
    ci: observation.ci && secrets.mask(observation.ci),
    env: Object.fromEntries(
      [...observation.written].map(([name, value]) => [name, value && cache.paths.remove(value)]),
    ),
    tests: secrets.maskAll(tests),
  };
}

/** Puts a result into the store. */
export async function save(entry: Entry, { observation: { log } }: FinishedRun, cache: CacheParts): Promise<void> {
  const { store, index, build } = cache;
  using _lock = await store.lock();
  await storeOutputs(store, index, entry.files);
  if (log.length > 0) {
    const masked = build.loaded.context.secrets.maskAll(log, new Set(["type", "stream"]));
    const content = new TextEncoder().encode(JSON.stringify(masked));
    entry.log = { hash: await sha256(content), size: content.length };
    await store.addBlob(entry.log.hash, content.length, (path) => Deno.writeFileSync(path, content));
  }
  build.signal.throwIfAborted();
  await store.addEntry(entry);
}

/** Fails a runner whose new result differs from the stored one. */
export function verify(stored: Entry, now: Entry, { runner }: Question, root: string): void {
  const [before, after] = [stored, now].map(({ files }) =>
    new Map(withoutReports(root, runner, files).map((f) => [f.path, f]))
  );
  const executable = (file?: OutputFile): boolean => file?.type === "file" && (file.mode & 0o100) !== 0;
  const differences = [...new Set([...before.keys(), ...after.keys()])].flatMap((path) => {
    const [old, made] = [before.get(path), after.get(path)];
    if (old && isSameContent(old, made) && executable(old) === executable(made)) return [];
    return `"${path}"${!old ? " (new)" : !made ? " (missing)" : ""}`;
  });
  for (const name of new Set([...Object.keys(stored.env), ...Object.keys(now.env)])) {
    if (stored.env[name] !== now.env[name]) differences.push(`the variable "${name}"`);
  }
  if (differences.length === 0) return;
  throw new BuildError(`The outputs of "${runner.label}" differ from the stored ones: ${abridge(differences, 20)}`, {
    place: runner.instance.place(),
    remedy: stored.ci === now.ci
      ? "It reads a file or variable that it does not declare, or its tool is not deterministic. " +
        "Mend that, then replace the stored result with --force."
      : `The stored result was made with ${stored.ci}. If that changes the outputs, name the variable in envInputs().`,
  });
}
