import { type Entry, Reader, ZipReader } from "@zip.js/zip.js";
import { type ArchivedEntry, contentOf } from "./archived_entry.ts";

/** The list of entries is read in one piece. */
const MAX_LIST_BYTES = 64 * 1024 * 1024;
const MAX_TARGET_BYTES = 4096;
const [TYPE_BITS, LINK_TYPE] = [0o170000, 0o120000];

/** The entries of a zip file, in flat memory. */
export async function* zipEntries(path: string): AsyncGenerator<ArchivedEntry> {
  using file = await Deno.open(path);
  const zip = new ZipReader(new FileReader(file), { useWebWorkers: false, checkSignature: true });
  let total = 0;
  for await (const entry of zip.getEntriesGenerator({ onprogress: (_, all) => void (total = all) })) {
    // Some Windows tools write backslashes, which the format forbids.
    const name = entry.filename.replaceAll("\\", "/");
    const mode = entry.externalFileAttributes >>> 16;
    const kind = entry.directory || name.endsWith("/") ? "folder" : kindOf(mode);
    const content = { size: entry.uncompressedSize, read: readerOf(entry) };
    if (kind === "link" && content.size > MAX_TARGET_BYTES) throw new Error(`the link "${name}" is too long`);
    const target = kind === "link" ? new TextDecoder().decode(await contentOf(content)) : undefined;
    yield { name, kind, executable: (mode & 0o100) !== 0, target, total, ...content };
  }
}

function kindOf(mode: number): "link" | "file" {
  return (mode & TYPE_BITS) === LINK_TYPE ? "link" : "file";
}

function readerOf(entry: Entry): ArchivedEntry["read"] {
  return async (onChunk) => {
    let left = entry.uncompressedSize;
    const write = (chunk: Uint8Array): void => {
      if ((left -= chunk.length) < 0) throw new Error(`"${entry.filename}" is larger than the archive says`);
      onChunk(chunk);
    };
    if (!entry.directory) await entry.getData(new WritableStream({ write }));
  };
}

class FileReader extends Reader<Deno.FsFile> {
  readonly #file: Deno.FsFile;

  constructor(file: Deno.FsFile) {
    super(file);
    this.#file = file;
    this.size = file.statSync().size;
  }

  override readUint8Array(offset: number, wanted: number): Promise<Uint8Array> {
    const length = Math.max(0, Math.min(wanted, this.size - offset));
    if (length > MAX_LIST_BYTES) throw new Error(`its list of entries is past the limit of ${MAX_LIST_BYTES} bytes`);
    const bytes = new Uint8Array(length);
    this.#file.seekSync(offset, Deno.SeekMode.Start);
    for (let done = 0; done < length;) done += this.#file.readSync(bytes.subarray(done)) ?? length;
    return Promise.resolve(bytes);
  }
}
