import { BuildError } from "../../platform/errors.ts";
import { contentOf } from "./archived_entry.ts";
import { visitEntries } from "./entries.ts";

const MAX_FILE_BYTES = 64 * 1024 * 1024;

/**
 * The content of the first file in a zip, tar or tar.gz archive whose name `matches`; `undefined` if there is none.
 * Names have forward slashes and no leading `./`. Rejects with a `BuildError` if the archive is damaged.
 */
export async function readArchivedFile(
  archivePath: string,
  matches: (name: string) => boolean,
): Promise<Uint8Array | undefined> {
  let content: Uint8Array | undefined;
  await visitEntries(archivePath, {}, async (entry) => {
    if (entry.kind !== "file" || !matches(entry.name.replace(/^(\.\/)+/, ""))) return;
    if (entry.size > MAX_FILE_BYTES) {
      throw new BuildError(`"${entry.name}" in "${archivePath}" is past the limit of ${MAX_FILE_BYTES} bytes`, {
        remedy: "Check that it is the right archive.",
      });
    }
    content = await contentOf(entry);
    return "stop";
  });
  return content;
}
