import { dirname, join, resolve } from "@std/path";
import { shortName } from "../../files/hash.ts";
import { TransientError } from "../../kit/building_blocks.ts";
import { BuildError, ConfigurationError, messageOf } from "../../platform/errors.ts";
import { entriesOf, lstatOf, removeTree, statOf } from "../../platform/file_system.ts";

const DRAFT = /^\.bozo-([0-9a-f]{16})-[0-9a-f]{8}\.part$/;

/** The absolute path of a folder that a setting names. */
export function targetFolder(root: string, given: string, os: string = Deno.build.os): string {
  if (/^[a-z][a-z\d+.-]+:\/\//i.test(given)) {
    throw new ConfigurationError("The destination is a URL, and not a folder", { remedy: "Give the folder's path." });
  }
  if (os === "windows") return resolve(root, given);
  // Elsewhere a drive or a share would quietly become a new folder on this machine.
  if (/^[a-z]:[\\/]/i.test(given)) {
    throw new ConfigurationError(`"${given}" names a drive, which only Windows has`, {
      remedy: "Name a folder of this machine.",
    });
  }
  const share = /^(\\\\|\/\/)[^\\/]+/.exec(given)?.[0];
  if (!share || statOf(share)) return resolve(root, given);
  throw new ConfigurationError(`"${given}" names a network share, which only Windows can reach by that path`, {
    remedy: "Mount the share, and name the folder where it is mounted.",
  });
}

/** Refuses unless files of `bytes` in all can be put into a folder, which need not exist yet. It writes nothing. */
export async function checkRoom(folder: string, bytes: number): Promise<void> {
  const { accessSync, constants, statfsSync } = await import("node:fs");
  let existing = folder;
  try {
    while (!lstatOf(existing) && dirname(existing) !== existing) existing = dirname(existing);
    if (!statOf(existing)?.isDirectory) throw new Error(`"${existing}" is not a folder`);
    accessSync(existing, constants.W_OK);
    const { bavail, bsize, blocks } = statfsSync(existing);
    // Some network file systems report no size at all.
    if (blocks > 0 && bavail * bsize < bytes) {
      throw new Error(`it has ${bavail * bsize} bytes free, of ${bytes} needed`);
    }
  } catch (cause) {
    throw cannotWrite(folder, cause);
  }
}

/** Puts a file in place so that it appears whole or not at all, and never over another. */
export async function placeFile(folder: string, name: string, content: { path: string } | Uint8Array): Promise<void> {
  const draft = join(folder, `.bozo-${shortName(name)}-${crypto.randomUUID().slice(0, 8)}.part`);
  const path = join(folder, name);
  try {
    await Deno.mkdir(folder, { recursive: true });
    await writeDurably(draft, content);
    await nameDraft(draft, path);
  } catch (cause) {
    if (lstatOf(path)) throw new TransientError(`"${path}" appeared while it was being copied`);
    throw cannotWrite(folder, cause);
  } finally {
    removeTree(draft);
  }
}

/** Removes what killed builds left of files that are now in place. A draft of any other file may be a live build's. */
export function sweepDrafts(folder: string): void {
  const names = entriesOf(folder).map(({ name }) => name);
  const drafts = names.filter((name) => DRAFT.test(name));
  const placed = new Set(drafts.length > 0 ? names.map(shortName) : []);
  for (const draft of drafts) if (placed.has(DRAFT.exec(draft)![1])) removeTree(join(folder, draft));
}

async function writeDurably(path: string, content: { path: string } | Uint8Array): Promise<void> {
  // The mode is set at creation, since shares often refuse a later change.
  const executable = !(content instanceof Uint8Array) && ((await Deno.stat(content.path)).mode ?? 0) & 0o100;
  using file = await Deno.open(path, { write: true, createNew: true, mode: executable ? 0o777 : 0o666 });
  const chunks = content instanceof Uint8Array ? [content] : (await Deno.open(content.path)).readable;
  for await (const chunk of chunks) {
    for (let done = 0; done < chunk.length;) done += await file.write(chunk.subarray(done));
  }
  await file.sync();
}

/** A link, unlike a rename, fails if the name is taken. Where there are no links, a look just before has to do. */
async function nameDraft(draft: string, path: string): Promise<void> {
  try {
    await Deno.link(draft, path);
  } catch (error) {
    if (lstatOf(path)) throw error;
    await Deno.rename(draft, path);
  }
}

function cannotWrite(folder: string, cause: unknown): BuildError {
  return new BuildError(`Cannot write to "${folder}": ${messageOf(cause)}`, {
    remedy: "Check the path, this user's rights and the space on the disk.",
    cause,
  });
}
