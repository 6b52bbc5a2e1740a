import { BuildError } from "../../platform/errors.ts";
import { toPosix } from "../../platform/file_system.ts";

/** Something to put into an archive. */
export interface Member {
  /** Its name in the archive, with forward slashes and none at the end. */
  name: string;
  /** The file or link on disk. A folder has none, as nothing about it is read. */
  path?: string;
}

/** A member, less all that differs between two checkouts: owner, times, and what the umask did to its mode. */
export interface MemberHeader {
  /** A folder's ends in a slash. */
  name: string;
  kind: "file" | "folder" | "link";
  mode: number;
  /** Of a file's content; 0 for the other kinds. */
  size: number;
  target?: string;
}

/** One format of archive. It is given each member in turn: its header, then its content in pieces, then its end. */
export interface ArchiveWriter {
  beginMember(header: MemberHeader): void;
  /** Must not keep the bytes. */
  write(content: Uint8Array): void | Promise<void>;
  endMember(): void | Promise<void>;
  finish(): void | Promise<void>;
}

/** What an archive says of a member. */
export function headerOf({ name, path }: Member): MemberHeader {
  const info = path === undefined ? undefined : Deno.lstatSync(path);
  if (!path || !info || info.isDirectory) return { name: `${name}/`, kind: "folder", mode: 0o755, size: 0 };
  if (info.isSymlink) return { name, kind: "link", mode: 0o777, size: 0, target: toPosix(Deno.readLinkSync(path)) };
  if (info.isFile) return { name, kind: "file", mode: (info.mode ?? 0) & 0o100 ? 0o755 : 0o644, size: info.size };
  throw new BuildError(`"${path}" is a pipe, socket or device`, { remedy: "Leave it out of the archive." });
}

/** The content of a file whose header has promised `size` bytes. Each piece overwrites the one before in `buffer`. */
export function* chunksOf(path: string, size: number, buffer: Uint8Array): Generator<Uint8Array> {
  using file = Deno.openSync(path);
  for (let left = size;;) {
    const length = file.readSync(buffer) ?? 0;
    left -= length;
    if (left < 0 || (left > 0 && length === 0)) {
      throw new BuildError(`"${path}" changed while it was being archived`, { remedy: "Stop what writes to it." });
    }
    yield buffer.subarray(0, length);
    // A read with room to spare would have shown any more content, so a small file takes only one.
    if (left === 0 && length < buffer.length) return;
  }
}
