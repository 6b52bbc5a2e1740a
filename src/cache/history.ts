import { join } from "@std/path";
import type { Change, Reason } from "../api/reason.ts";
import { shortName } from "../files/hash.ts";
import { readPacked, writePacked } from "../files/packed_file.ts";
import { isRecord } from "../formats/json.ts";
import { lstatOf, readTextIfFile, writeAtomically } from "../platform/file_system.ts";
import { hashedValues, type KeyParts, type PartId, partOf } from "./key.ts";
import { Snapshot, type SnapshotNames } from "./snapshot.ts";

/** What a checkout remembers of a runner's last success. */
export interface LastRun {
  key?: string;
  /** The name of its result in the store, if that is not the key. */
  entry?: string;
  durationMs?: number;
  /** Why that result was not stored. */
  notStored?: string;
  /** The declared variables that hooks or runners had set by then, for a dry run, which runs neither. */
  variables?: Record<string, string>;
}

interface SavedParts {
  format: 3;
  values: [id: PartId, hash: string][];
  files: [id: PartId, names: SnapshotNames, words: number][];
}

/** Each runner's last success in one checkout. It explains misses and predicts times, and decides no hit. */
export class History {
  readonly #folder: string;
  readonly #runs = new Map<string, LastRun>();
  #changed = false;

  constructor(folder: string) {
    this.#folder = folder;
    try {
      const saved = JSON.parse(readTextIfFile(join(folder, "runs.json")) ?? "{}");
      for (const label in saved) if (isRecord(saved[label])) this.#runs.set(label, saved[label]);
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
    }
  }

  of(label: string): LastRun | undefined {
    return this.#runs.get(label);
  }

  /** The name of each runner's last result in the store. */
  keys(): string[] {
    return [...this.#runs.values()].flatMap(({ key, entry }) => entry ?? key ?? []);
  }

  /** When a build last noted a run here. */
  savedAtMs(): number | undefined {
    return lstatOf(join(this.#folder, "runs.json"))?.mtime?.getTime();
  }

  async record(label: string, run: LastRun, parts?: KeyParts): Promise<void> {
    const last = this.of(label);
    if (JSON.stringify(last) === JSON.stringify(run)) return;
    this.#runs.set(label, run);
    this.#changed = true;
    if (!parts || last?.key === run.key) return;
    const files = [...parts.files];
    const header: SavedParts = {
      format: 3,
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
  async explainMiss(label: string, parts: KeyParts): Promise<Reason> {
    const saved = readPacked<SavedParts>(this.#partsFile(label));
    if (saved?.header.format !== 3) return { kind: "first-run" };
    const [values, oldValues] = [new Map(await hashedValues(parts)), new Map(saved.header.values)];
    const changes = [...new Set([...values.keys(), ...oldValues.keys()])]
      .filter((id) => values.get(id) !== oldValues.get(id)).map((id): Change => ({ ...partOf(id), change: "changed" }));
    let at = 0;
    const oldFiles = new Map(
      saved.header.files.map(([id, names, words]) => [id, new Snapshot(names, saved.words.subarray(at, at += words))]),
    );
    const none = Snapshot.ofOutputs([]);
    for (const id of new Set([...parts.files.keys(), ...oldFiles.keys()])) {
      const found = (parts.files.get(id) ?? none).changesSince(oldFiles.get(id) ?? none);
      for (const change of found) changes.push({ ...partOf(id), ...change });
    }
    // The order of the settings changes along with any of them.
    const telling = changes.length > 1 ? changes.filter(({ kind }) => kind !== "setting-order") : changes;
    if (telling.length > 0) return { kind: "changed", changes: telling };
    const message = this.of(label)?.notStored;
    return message ? { kind: "not-stored", message } : { kind: "evicted" };
  }

  #partsFile(label: string): string {
    return join(this.#folder, shortName(label));
  }
}
