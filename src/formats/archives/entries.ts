import { BuildError, messageOf } from "../../platform/errors.ts";
import type { ArchivedEntry } from "./archived_entry.ts";

export type ArchiveFormat = "zip" | "tar" | "tar.gz";

export interface ReadOptions {
  /** What errors call the archive. Default: its path. */
  name?: string;
  /** Default: 200,000. */
  maxEntries?: number;
  /** The most that all entries may unpack to. Default: 100 times the archive's size, within 256 MB and 16 GB. */
  maxBytes?: number;
  signal?: AbortSignal;
}

/** The most that all names and links' targets may come to. Those who read an archive keep them in memory. */
const MAX_NAME_TEXT = 32_000_000;
/** What a tar file may have besides content: for each entry its header, a pax record and padding, and the names. */
const TAR_BYTES_PER_ENTRY = 2500;

/** A file's format by its first bytes; `undefined` if it is no archive that can be read. */
export function formatOf(path: string): ArchiveFormat | undefined {
  using file = Deno.openSync(path);
  const head = new Uint8Array(512);
  file.readSync(head);
  const text = String.fromCharCode(...head);
  if (text.startsWith("PK\x03\x04") || text.startsWith("PK\x05\x06")) return "zip";
  if (text.startsWith("\x1f\x8b")) return "tar.gz";
  return text.startsWith("ustar", 257) ? "tar" : undefined;
}

/** Shows `visit` each entry of a zip, tar or tar.gz file, until it returns `"stop"`. The limits hold throughout. */
export async function visitEntries(
  path: string,
  options: ReadOptions,
  visit: (entry: ArchivedEntry) => Promise<"stop" | void>,
): Promise<void> {
  const { name = path, maxEntries = 200_000, signal } = options;
  let [count, bytes, nameText] = [0, 0, 0];
  try {
    const maxBytes = options.maxBytes ?? Math.min(16e9, Math.max(256e6, 100 * Deno.statSync(path).size));
    for await (const entry of await entriesIn(path, maxBytes + maxEntries * TAR_BYTES_PER_ENTRY)) {
      signal?.throwIfAborted();
      if (Math.max(++count, entry.total ?? 0) > maxEntries) {
        throw pastLimit(name, `has more than ${maxEntries} entries`);
      }
      if ((bytes += entry.size) > maxBytes) throw pastLimit(name, `unpacks to more than ${maxBytes} bytes`);
      nameText += entry.name.length + (entry.target?.length ?? 0);
      if (nameText > MAX_NAME_TEXT) throw pastLimit(name, `has more than ${MAX_NAME_TEXT} characters of names`);
      if (await visit(entry) === "stop") return;
    }
  } catch (cause) {
    if (cause instanceof BuildError || signal?.aborted) throw cause;
    throw new BuildError(`Cannot unpack "${name}": ${messageOf(cause)}`, {
      remedy: "Check that it is a whole, unencrypted zip, tar or tar.gz file.",
      cause,
    });
  }
}

async function entriesIn(path: string, maxTarBytes: number): Promise<AsyncIterable<ArchivedEntry>> {
  const format = formatOf(path);
  if (!format) throw new Error("it is not an archive");
  if (format === "zip") return (await import("./read_zip.ts")).zipEntries(path);
  return (await import("./read_tar.ts")).tarEntries(path, { gzipped: format === "tar.gz", maxBytes: maxTarBytes });
}

function pastLimit(name: string, problem: string): BuildError {
  return new BuildError(`The archive "${name}" ${problem}, which is past the limit`, {
    remedy: "Check that it is the right file.",
  });
}
