import { TextReader, Uint8ArrayWriter, ZipWriter } from "@zip.js/zip.js";
import { packTar } from "modern-tar";
import { gzipSync } from "node:zlib";

/** A tar.gz of entries `{ name, text }` or `{ name, link }`, with names as given, however wrong. */
export async function tarOf(entries) {
  const members = entries.map(({ name, text = "", link, type = link ? "symlink" : "file", mode }) => {
    const body = new TextEncoder().encode(text);
    return { header: { name, type, mode, linkname: link, size: body.length }, body };
  });
  return new Uint8Array(gzipSync(await packTar(members)));
}

/** The same as a zip. */
export async function zipOf(entries) {
  const zip = new ZipWriter(new Uint8ArrayWriter(), { useWebWorkers: false });
  for (const { name, text = "", link, mode = 0o644 } of entries) {
    const externalFileAttributes = (link ? 0o120777 : 0o100000 | mode) * 0x10000;
    await zip.add(name, new TextReader(link ?? text), { externalFileAttributes });
  }
  return await zip.close();
}
