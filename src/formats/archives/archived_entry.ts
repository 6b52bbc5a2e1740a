/** One member of an archive that is being read. Its content must be read, if at all, before the next member. */
export interface ArchivedEntry {
  /** As the archive has it: not yet safe to use as a path. */
  name: string;
  kind: "file" | "folder" | "link" | "hard link" | "other";
  /** What the archive says that its content comes to. Longer content is an error. */
  size: number;
  executable: boolean;
  /** Where a link of either kind leads. */
  target?: string;
  /** How many entries the archive has, if its format tells that beforehand. */
  total?: number;
  read(onChunk: (chunk: Uint8Array) => void): Promise<void>;
}

/** The whole of an entry's content. */
export async function contentOf(entry: Pick<ArchivedEntry, "size" | "read">): Promise<Uint8Array> {
  const content = new Uint8Array(entry.size);
  let length = 0;
  await entry.read((chunk) => {
    content.set(chunk, length);
    length += chunk.length;
  });
  return content;
}
