import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { win32 } from "node:path";
import { gunzipSync, inflateRawSync } from "node:zlib";
import { fillIn } from "../../../src/builtins/archives/archive_name.ts";
import { checksumLine } from "../../../src/builtins/archives/checksums.ts";
import { findPaths } from "../../../src/files/find_files.ts";
import { sha256 } from "../../../src/files/hash.ts";
import { Deflater } from "../../../src/formats/archives/deflater.ts";
import { visitEntries } from "../../../src/formats/archives/entries.ts";
import { OutputFile } from "../../../src/formats/archives/output_file.ts";
import { TarWriter } from "../../../src/formats/archives/tar_writer.ts";
import { partsOf, unpack } from "../../../src/formats/archives/unpack.ts";
import { writeArchive } from "../../../src/formats/archives/write.ts";
import { ZipWriter } from "../../../src/formats/archives/zip_writer.ts";
import { BuildError } from "../../../src/platform/errors.ts";
import { removeTree, statOf } from "../../../src/platform/file_system.ts";
import { testWith } from "../../support/needs.ts";
import { Project } from "../../support/project.ts";
import { propertyOptions } from "../../support/property.ts";
import { tarOf, zipOf } from "./made_up.ts";

const nameOf = (characters) =>
  fc.string({ unit: fc.constantFrom(...characters), minLength: 1, maxLength: 60, size: "max" })
    .filter((name) => !/^\.+$/.test(name));
const folders = fc.array(nameOf([..."ab -.#%é한😀"]), { minLength: 1, maxLength: 5 }).map((names) => names.join("/"));

testWith("tar", "unzip", "diff")("any tree comes back from the system's tar and unzip", async () => {
  const tree = fc.uniqueArray(fc.tuple(folders, fc.uint8Array({ maxLength: 2000 })), {
    minLength: 1,
    selector: ([folder]) => folder,
  });
  await fc.assert(
    fc.asyncProperty(tree, async (files) => {
      await using project = await Project.create(Object.fromEntries(files.map(([f, bytes]) => [`in/${f}/x`, bytes])));
      const members = [...findPaths(project.root, ["in"])].map(({ path }) => ({
        name: path,
        path: project.path(path),
      }));
      for (const [format, ...command] of [["zip", "unzip", "-q"], ["tar.gz", "tar", "-xzf"]]) {
        await writeArchive(project.path(format, "archive"), members, { format, time: 1e9 });
        await project.run(...command, "archive", { cwd: format, env: { LC_ALL: "C.UTF-8" } });
        await project.run("diff", "-r", "in", `${format}/in`);
      }
    }),
    propertyOptions(12),
  );
});

Deno.test("names and targets of any length are read back by other readers", async () => {
  await using project = await Project.create();
  // Lengths at which a name leaves a field, or the length of a pax record gains a digit.
  const length = fc.oneof(fc.nat(3), ...[88, 98, 153, 988].map((min) => fc.integer({ min, max: min + 4 })));
  const step = fc.tuple(length, fc.constantFrom("a", "é", "😀", " =")).map(([count, end]) => "n".repeat(count) + end);
  const path = fc.array(step, { minLength: 1, maxLength: 3 }).map((steps) => steps.join("/"));
  const member = fc.oneof(
    path.map((name) => ({ name, kind: "file", target: undefined })),
    path.map((name) => ({ name: `${name}/`, kind: "folder", target: undefined })),
    fc.record({ name: path, kind: fc.constant("link"), target: path }, { noNullPrototype: true }),
  );
  const members = fc.uniqueArray(member, { minLength: 1, selector: ({ name }) => name });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(TarWriter, ZipWriter), members, async (Writer, members) => {
      using file = Deno.createSync(project.path("archive"));
      const output = new OutputFile(file);
      const writer = new Writer(output, 1e9);
      for (const member of members) {
        writer.beginMember({ ...member, mode: 0o755, size: 0 });
        await writer.endMember();
      }
      await writer.finish();
      output.flush();
      const read = [];
      await visitEntries(project.path("archive"), {}, ({ name, kind, target }) => {
        read.push({ name, kind, target: target || undefined });
      });
      assertEquals(read, members);
    }),
    propertyOptions(60),
  );
});

Deno.test("a damaged archive is unpacked or refused, and never crashes or hangs", async () => {
  await using project = await Project.create();
  const entries = [{ name: "a/b", text: "text ".repeat(40) }, { name: "c".repeat(120), link: "a/b" }];
  const [tgz, zip] = [await tarOf(entries), await zipOf(entries)];
  const whole = fc.constantFrom(tgz, zip, new Uint8Array(gunzipSync(tgz)));
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(whole, damage, fc.option(fc.nat(), { freq: 2 }), async (whole, damage, cut) => {
      const archive = whole.slice(0, cut === null ? undefined : cut % whole.length);
      for (const [at, byte] of damage) archive[at % archive.length] = byte;
      await project.write({ archive });
      await unpack(project.path("archive"), project.path("out")).catch((e) => assert(e instanceof BuildError, e));
      removeTree(project.path("out"));
    }),
    propertyOptions(100),
  );
});

Deno.test("compressed bytes depend on the content, and not on its pieces", async () => {
  const deflate = (content, step) => {
    const pieces = [];
    const deflater = new Deflater((bytes) => pieces.push(Buffer.from(bytes)));
    for (let at = 0; at < content.length; at += step) deflater.write(content.subarray(at, at + step));
    assertEquals(deflater.end().size, content.length);
    return Buffer.concat(pieces);
  };
  const size = fc.tuple(fc.nat(2), fc.nat(2)).map(([blocks, more]) => Math.max(0, blocks * 2 ** 20 + more - 1));
  await fc.assert(
    fc.property(size, fc.uint8Array({ minLength: 1 }), fc.integer({ min: 1000, max: 3e6 }), (size, fill, step) => {
      const content = Buffer.alloc(size, fill);
      assert(deflate(content, step).equals(deflate(content, 2 ** 20)));
      assert(inflateRawSync(deflate(content, step)).equals(content));
    }),
    propertyOptions(15),
  );
});

Deno.test("whatever its names and links, an archive unpacks inside its folder or not at all", async () => {
  await using project = await Project.create();
  const path = fc.array(fc.constantFrom("a", "a", "b", "c", "..", "."), { minLength: 1, maxLength: 3 })
    .map((parts) => parts.join("/"));
  const entry = fc.oneof(fc.record({ name: path }), fc.record({ name: path, link: path }));
  const out = project.path("a/out");
  await fc.assert(
    fc.asyncProperty(fc.array(entry, { maxLength: 4 }), async (entries) => {
      await project.write({ "a/archive": await tarOf(entries) });
      await unpack(project.path("a/archive"), out).catch((error) => assert(error instanceof BuildError, error));
      for (const { path } of findPaths(out, ["."])) {
        if (statOf(`${out}/${path}`)) assert(`${Deno.realPathSync(`${out}/${path}`)}/`.startsWith(`${out}/`));
      }
      removeTree(out);
      assertEquals([...findPaths(project.root, ["."])].map(({ path }) => path), ["a", "a/archive"]);
    }),
    propertyOptions(150),
  );
});

const pathLike = fc.string({ unit: fc.constantFrom(..."a./\\ :@*", "..", "C:", "{version}", "$&") });

Deno.test("on Windows too, an entry's name leads down or is refused", async () => {
  await fc.assert(
    fc.property(pathLike, (name) => {
      const parts = partsOf(name, "windows") ?? [];
      assertEquals(win32.resolve("D:\\out", ...parts), ["D:\\out", ...parts].join("\\"));
    }),
    propertyOptions(),
  );
});

Deno.test("any project's name and version make one step of an archive's path", async () => {
  await fc.assert(
    fc.asyncProperty(pathLike, pathLike, async (name, version) => {
      const path = await fillIn({ projectFacts: () => ({ name }) }, "dist/{name}/{version}", version);
      const steps = path.split("/");
      assert(steps.length === 3 && !steps.some((step) => /[\\:*]|^\.+$/.test(step)), path);
    }),
    propertyOptions(),
  );
});

testWith("sha256sum")("sha256sum reads any name back", async () => {
  await fc.assert(
    fc.asyncProperty(fc.uniqueArray(nameOf([..."an \\\n\r*-é"]), { minLength: 1 }), async (names) => {
      await using project = await Project.create(Object.fromEntries(names.map((name) => [name, name])));
      const lines = await Promise.all(names.map(async (name) => checksumLine(await sha256(name), name)));
      await project.write({ SUMS: lines.join("") });
      const { stdout } = await project.run("sha256sum", "--strict", "--check", "SUMS");
      assertEquals(stdout.match(/: OK$/gm).length, names.length);
    }),
    propertyOptions(15),
  );
});
