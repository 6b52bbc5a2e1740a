import { createTarDecoder, createTarPacker, type ParsedTarEntry } from "modern-tar";
import { parseJson } from "../../formats/json.ts";
import { decodeText } from "../../formats/text.ts";

/** Copies a package's tarball with another version in its `package.json`, and only the files that `keeps` accepts. */
export async function restamp(
  from: string,
  to: string,
  { version, keeps }: { version: string; keeps(path: string): boolean },
): Promise<void> {
  const [source, target] = [await Deno.open(from), await Deno.create(to)];
  const entries = source.readable.pipeThrough(new DecompressionStream("gzip")).pipeThrough(createTarDecoder());
  const { readable, controller } = createTarPacker();

  async function copy({ header, body }: ParsedTarEntry): Promise<void> {
    const path = header.name.slice(header.name.indexOf("/") + 1);
    const { name, mode, mtime, type, linkname } = header;
    const add = (size: number): WritableStream<Uint8Array> =>
      controller.add({ name, mode, mtime, type, linkname, size });
    if (!keeps(path)) return await body.cancel();
    if (path !== "package.json") return await body.pipeTo(add(header.size));
    const manifest = new Blob([withVersion(decodeText(await new Response(body).bytes()).text, version)]);
    await manifest.stream().pipeTo(add(manifest.size));
  }

  async function copyAll(): Promise<void> {
    try {
      for await (const entry of entries) await copy(entry);
      controller.finalize();
    } catch (error) {
      controller.error(error);
    }
  }

  await Promise.all([copyAll(), readable.pipeThrough(new CompressionStream("gzip")).pipeTo(target.writable)]);
}

function withVersion(text: string, version: string): string {
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? "  ";
  return JSON.stringify({ ...parseJson(text, "package.json") as object, version }, null, indent) + "\n";
}
