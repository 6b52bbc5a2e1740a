import { join } from "@std/path";
import { entriesOf, lstatOf, removeTree, statOf, writeAtomically } from "../platform/file_system.ts";
import { blobsOf, DamagedEntryError, type Entry } from "./entry.ts";
import { sizeOnDisk, type Store } from "./store.ts";

export interface StoreUsage {
  entries: number;
  bytes: number;
}

/** What a store holds. */
export function measure(store: Store): StoreUsage {
  const entries = filesIn(join(store.folder, "entries"));
  const bytes = [...entries, ...blobFiles(store)].reduce((sum, file) => sum + file.bytes, 0);
  return { entries: entries.length, bytes };
}

/**
 * Removes the least recently used entries until the store holds at most `maxBytes`, and whatever no entry needs.
 * It waits for the builds that are reading or writing blobs, and they for it.
 */
export async function prune(store: Store, maxBytes: number): Promise<StoreUsage> {
  const kept: StoreUsage = { entries: 0, bytes: 0 };
  if (!statOf(store.folder)) return kept;
  using _lock = await store.lock({ alone: true });
  const blobs = new Map(blobFiles(store).map((file) => [file.name, file]));
  const needed = new Set<string>();
  let full = false;
  for (const file of filesIn(join(store.folder, "entries")).sort((a, b) => b.usedMs - a.usedMs)) {
    const entry: Entry | undefined = full ? undefined : readIntact(store, file.name.replace(/\.json$/, ""));
    const added: string[] = entry ? [...blobsOf(entry).keys()].filter((hash) => !needed.has(hash)) : [];
    const bytes: number = added.reduce((sum, hash) => sum + (blobs.get(hash)?.bytes ?? Infinity), file.bytes);
    if (entry && kept.bytes + bytes <= maxBytes) {
      added.forEach((hash) => needed.add(hash));
      kept.entries++;
      kept.bytes += bytes;
      continue;
    }
    // An entry that is damaged, or too large for the store by itself, does not take the older ones with it.
    full ||= entry !== undefined && bytes <= maxBytes;
    removeTree(file.path);
  }
  for (const [hash, file] of blobs) if (!needed.has(hash)) removeTree(file.path);
  for (const file of filesIn(join(store.folder, "tmp"))) removeTree(file.path);
  writeAtomically(join(store.folder, "ledger"), `${kept.bytes}\n`);
  return kept;
}

function readIntact(store: Store, key: string): Entry | undefined {
  try {
    return store.read(key);
  } catch (error) {
    if (error instanceof DamagedEntryError) return undefined;
    throw error;
  }
}

interface StoreFile {
  name: string;
  path: string;
  bytes: number;
  usedMs: number;
}

function blobFiles(store: Store): StoreFile[] {
  const folder = join(store.folder, "blobs");
  return entriesOf(folder).flatMap(({ name }) => filesIn(join(folder, name)));
}

function filesIn(folder: string): StoreFile[] {
  return entriesOf(folder).flatMap(({ name }) => {
    const path = `${folder}/${name}`;
    const info = lstatOf(path);
    return info ? [{ name, path, bytes: sizeOnDisk(info.size), usedMs: info.mtime?.getTime() ?? 0 }] : [];
  });
}
