import { join } from "@std/path";
import { shortName } from "../files/hash.ts";
import { readPacked, writePacked } from "../files/packed_file.ts";
import { isRecord } from "../formats/json.ts";
import { lstatOf, unlessAbsent, writeAtomically } from "../platform/file_system.ts";
import { abridge } from "../platform/units.ts";
import { hashedValues, type KeyParts, SETTINGS_ORDER } from "./key.ts";
import { Snapshot, type SnapshotNames } from "./snapshot.ts";

/** What a checkout remembers of a runner's last success. */
export interface LastRun {
  key?: string;
  durationMs?: number;
  /** Why that result was not stored. */
  notStored?: string;
  /** The declared variables that hooks or runners had set by then, for a dry run, which runs neither. */
  variables?: Record<string, string>;
}

interface SavedParts {
  values: [name: string, hash: string][];
  files: [name: string, names: SnapshotNames, words: number][];
}

/** Each runner's last success in one checkout. It explains misses and predicts times, and decides no hit. */
export class History {
  readonly #folder: string;
  readonly #runs = new Map<string, LastRun>();
  #changed = false;

  constructor(folder: string) {
    this.#folder = folder;
    try {
      const saved = JSON.parse(unlessAbsent(() => Deno.readTextFileSync(join(folder, "runs.json"))) ?? "{}");
      for (const label in saved) if (isRecord(saved[label])) this.#runs.set(label, saved[label]);
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
    }
  }

  of(label: string): LastRun | undefined {
    return this.#runs.get(label);
  }

  /** The key of each runner's last result. */
  keys(): string[] {
    return [...this.#runs.values()].flatMap(({ key }) => key ?? []);
  }

  /** When a build last noted a run here. */
  savedAtMs(): number | undefined {
    return lstatOf(join(this.#folder, "runs.json"))?.mtime?.getTime();
  }

  async record(label: string, run: LastRun, parts?: KeyParts): Promise<void> {
    const last = this.of(label);
    if (last && isSameRun(last, run)) return;
    this.#runs.set(label, run);
    this.#changed = true;
    if (!parts || last?.key === run.key) return;
    const files = [...parts.files];
    const header: SavedParts = {
      values: await hashedValues(parts),
      files: files.map(([name, { names, marks }]) => [name, names, marks.length]),
    };
    writePacked(this.#partsFile(label), header, files.map(([, { marks }]) => marks));
  }

  save(): void {
    if (this.#changed) writeAtomically(join(this.#folder, "runs.json"), JSON.stringify(Object.fromEntries(this.#runs)));
    this.#changed = false;
  }

  /** Why there is no stored result for these parts: what has changed since the runner's last success. */
  async explainMiss(label: string, parts: KeyParts): Promise<string> {
    const saved = readPacked<SavedParts>(this.#partsFile(label));
    if (!saved) return "it has no stored result yet";
    const [values, oldValues] = [new Map(await hashedValues(parts)), new Map(saved.header.values)];
    const changes = [...new Set([...values.keys(), ...oldValues.keys()])]
      .filter((name) => values.get(name) !== oldValues.get(name)).map((name) => `${name} changed`);
    let at = 0;
    const oldFiles = new Map(
      saved.header.files.map((
        [name, names, words],
      ) => [name, new Snapshot(names, saved.words.subarray(at, at += words))]),
    );
    const none = Snapshot.ofOutputs([]);
    for (const name of new Set([...parts.files.keys(), ...oldFiles.keys()])) {
      for (const { path, change } of (parts.files.get(name) ?? none).changesSince(oldFiles.get(name) ?? none)) {
        changes.push(`${name.replace("*", () => JSON.stringify(path))} ${change}`);
      }
    }
    const telling = changes.length > 1 ? changes.filter((change) => !change.startsWith(SETTINGS_ORDER)) : changes;
    if (telling.length > 0) return abridge([...new Set(telling)], 4);
    const notStored = this.of(label)?.notStored;
    return notStored ? `its last result was not stored: ${notStored}` : "its result is no longer in the cache";
  }

  #partsFile(label: string): string {
    return join(this.#folder, shortName(label));
  }
}

function isSameRun(a: LastRun, b: LastRun): boolean {
  return a.key === b.key && a.durationMs === b.durationMs && a.notStored === b.notStored &&
    (a.variables === b.variables || JSON.stringify(a.variables) === JSON.stringify(b.variables));
}
