import { join } from "@std/path";
import { gunzipSync } from "node:zlib";
import { createHasher } from "../../files/hash.ts";
import type { ArchivedEntry } from "../../formats/archives/archived_entry.ts";
import { formatOf, visitEntries } from "../../formats/archives/entries.ts";
import { readArchivedFile } from "../../formats/archives/read_file.ts";
import { decodeText } from "../../formats/text.ts";
import { BuildError, messageOf } from "../../platform/errors.ts";
import { writeAll } from "../../platform/stdio.ts";
import { withScratch } from "../../platform/with_scratch.ts";

/** The parts of a NuGet package that only describe its container, and the signature that a feed adds. */
const NUGET_WRAPPING = /^(_rels\/\.rels|\[Content_Types\]\.xml|package\/services\/metadata\/.*|\.signature\.p7s)$/;

const SPECIFICATION_LIMIT = 32 * 1024 * 1024;

/** What a package holds, as text that does not depend on when or where it was packed. `name` tells its kind. */
export function contentOf(path: string, name: string = path): Promise<string> {
  return /\.gem$/i.test(name) ? describeGem(path) : describeFiles(path);
}

/** Whether two packages, of the kind that the name of `ours` tells, hold the same files. */
export async function holdTheSame(ours: string, theirs: string): Promise<boolean> {
  const wanted = await contentOf(ours);
  try {
    return await contentOf(theirs, ours) === wanted;
  } catch (error) {
    // What cannot be unpacked is other content.
    if (error instanceof BuildError) return false;
    throw error;
  }
}

/** A gem's specification, as the YAML text that it carries. */
async function gemSpecification(path: string): Promise<string> {
  const packed = await readArchivedFile(path, (name) => name === "metadata.gz");
  try {
    if (!packed) throw new Error("it has no metadata.gz");
    return decodeText(gunzipSync(packed, { maxOutputLength: SPECIFICATION_LIMIT })).text;
  } catch (cause) {
    throw new BuildError(`"${path}" is not a gem: ${messageOf(cause)}`, { remedy: "Build it again.", cause });
  }
}

async function describeGem(path: string): Promise<string> {
  const specification = (await gemSpecification(path)).replace(/^(date|rubygems_version): .*\n/gm, "");
  return specification + await withScratch(async (folder) => {
    const files = join(folder, "data.tar.gz");
    using data = Deno.createSync(files);
    await visitEntries(path, {}, async (entry) => {
      if (entry.name === "data.tar.gz") await entry.read((chunk) => writeAll(data, chunk));
    });
    return await describeFiles(files);
  });
}

async function describeFiles(path: string): Promise<string> {
  const isZip = formatOf(path) === "zip";
  const lines: string[] = [];
  await visitEntries(path, {}, async (entry) => {
    if (entry.kind === "folder" || (isZip && NUGET_WRAPPING.test(entry.name))) return;
    // NuGet does not restore modes, so they are no part of its packages' content.
    lines.push(JSON.stringify([entry.name, entry.target, !isZip && entry.executable, await hashOf(entry)]));
  });
  return lines.sort().join("\n");
}

async function hashOf(entry: ArchivedEntry): Promise<string> {
  const hasher = await createHasher();
  if (entry.kind === "file") await entry.read((chunk) => hasher.update(chunk));
  return new Uint8Array(hasher.digest()).toHex();
}
