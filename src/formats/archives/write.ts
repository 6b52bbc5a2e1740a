import { lstatOf, removeTree, withFolderOf } from "../../platform/file_system.ts";
import { sleep } from "../../platform/timers.ts";
import { type ArchiveWriter, chunksOf, headerOf, type Member } from "./members.ts";
import { OutputFile } from "./output_file.ts";
import { TarWriter } from "./tar_writer.ts";
import { ZipWriter } from "./zip_writer.ts";

export interface WriteOptions {
  format: "zip" | "tar.gz";
  /** The time of every entry, in seconds since 1970. */
  time: number;
  signal?: AbortSignal;
  /** Hears, several times a second, how many members are done. */
  onProgress?: (done: number) => void;
}

const PAUSE_EVERY_MS = 100;

/**
 * Writes an archive of any size in flat memory. Its bytes depend only on the members' names, order, content and
 * execute bits, and on `time`. After a failure there is no file.
 */
export async function writeArchive(path: string, members: Iterable<Member>, options: WriteOptions): Promise<void> {
  const Writer = options.format === "zip" ? ZipWriter : TarWriter;
  try {
    using file = withFolderOf(path, () => Deno.createSync(path));
    const output = new OutputFile(file);
    const writer = new Writer(output, options.time);
    await addMembers(writer, members, options);
    await writer.finish();
    output.flush();
  } catch (error) {
    if (!lstatOf(path)?.isDirectory) removeTree(path);
    throw error;
  }
}

/**
 * The work blocks, which for small files is several times faster than waiting for each step. So it pauses now and
 * then, to let signals, timers and other runners have their turn.
 */
async function addMembers(writer: ArchiveWriter, members: Iterable<Member>, options: WriteOptions): Promise<void> {
  const buffer = new Uint8Array(1024 * 1024);
  let done = 0;
  let nextPause = performance.now() + PAUSE_EVERY_MS;
  for (const member of members) {
    const header = headerOf(member);
    writer.beginMember(header);
    for (const chunk of header.kind === "file" ? chunksOf(member.path!, header.size, buffer) : []) {
      await writer.write(chunk);
      if (performance.now() < nextPause) continue;
      await sleep();
      options.signal?.throwIfAborted();
      options.onProgress?.(done);
      nextPause = performance.now() + PAUSE_EVERY_MS;
    }
    await writer.endMember();
    done++;
  }
}
