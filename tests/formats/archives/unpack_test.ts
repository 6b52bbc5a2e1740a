import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { gzipSync } from "node:zlib";
import { visitEntries } from "../../../src/formats/archives/entries.ts";
import { chunksOf } from "../../../src/formats/archives/members.ts";
import { readArchivedFile } from "../../../src/formats/archives/read_file.ts";
import { TarWriter } from "../../../src/formats/archives/tar_writer.ts";
import { partsOf, unpack } from "../../../src/formats/archives/unpack.ts";
import { writeArchive } from "../../../src/formats/archives/write.ts";
import { ZipWriter } from "../../../src/formats/archives/zip_writer.ts";
import { BuildError } from "../../../src/platform/errors.ts";
import { writeAll } from "../../../src/platform/stdio.ts";
import { tarOf, zipOf } from "../../builtins/archives/made_up.ts";
import { testWith } from "../../support/needs.ts";
import { Project } from "../../support/project.ts";

testWith("tar", "zip", "diff")("what the system's tar and zip make is unpacked and read", async () => {
  await using project = await Project.create({
    "tool/bin/run": "#!/bin/sh\necho ran\n",
    [`tool/${"long/".repeat(30)}é.txt`]: "text",
    "tool/large": "0123456789".repeat(300_000),
  });
  await Deno.mkdir(project.path("tool/empty"));
  await Deno.symlink("../large", project.path("tool/bin/up"));
  await Deno.link(project.path("tool/large"), project.path("tool/same"));
  await project.run("tar", "-czf", "gnu.tgz", "./tool");
  await project.run("tar", "--format=pax", "-cf", "pax.tar", "tool");
  await project.run("zip", "-qry", "plain.zip", "tool", { env: { LC_ALL: "C.UTF-8" } });
  await project.run("zip", "-qry", "-fz", "wide.zip", "tool", { env: { LC_ALL: "C" } });

  for (const archive of ["gnu.tgz", "pax.tar", "plain.zip", "wide.zip"]) {
    await unpack(project.path(archive), project.path(`${archive}.out`), { strip: 1 });
    await project.run("diff", "-r", "--no-dereference", "tool", `${archive}.out`);
    assertEquals((await project.run(project.path(`${archive}.out/bin/run`))).stdout, "ran\n");
    const found = await readArchivedFile(project.path(archive), (name) => name === "tool/bin/run");
    assertEquals(new TextDecoder().decode(found), "#!/bin/sh\necho ran\n");
    assertEquals(await readArchivedFile(project.path(archive), (name) => name === "other"), undefined);
  }
});

Deno.test("an entry that would leave the folder is refused, and nothing stays", async () => {
  await using project = await Project.create();
  const cases = [
    [{ name: "../outside" }],
    [{ name: "a/../../outside" }],
    [{ name: project.path("outside") }],
    [{ name: "up", link: ".." }],
    [{ name: "root", link: project.root }],
    [{ name: "a/up", link: ".." }, { name: "b", link: "a/up/.." }],
    [{ name: "a/b/up", link: "../.." }, { name: "a/b/up/out", link: "../.." }],
    [{ name: "a", link: "." }, { name: "a/file" }],
  ];
  const archives = await Promise.all([
    ...cases.flatMap((entries) => [tarOf, zipOf].map((make) => make([{ name: "first" }, ...entries]))),
    tarOf([{ name: "copy", type: "link", link: "../archive" }]),
    tarOf([{ name: "pipe", type: "fifo" }]),
  ]);
  for (const [i, archive] of archives.entries()) {
    await project.write({ archive });
    await assertRejects(() => unpack(project.path("archive"), project.path("out")), BuildError, "", `case ${i}`);
    assertEquals(await project.list(), ["archive"]);
  }
});

Deno.test("on Windows, drives, backslashes, streams and devices are refused too", () => {
  for (const name of ["C:/a", "C:a", "a\\..\\..\\b", "\\\\host\\share", "a/.. /b", "a:stream", "a/NUL.txt"]) {
    assertEquals(partsOf(name, "windows"), undefined, name);
  }
  assertEquals(partsOf("./a\\b//c", "windows"), ["a", "b", "c"]);
  assertEquals(partsOf("aux/a:b", "linux"), ["aux", "a:b"]);
});

Deno.test("an archive that is past a limit, cut short or damaged is refused", async () => {
  await using project = await Project.create();
  const refuses = async (archive, options, message) => {
    await project.write({ archive });
    await assertRejects(() => unpack(project.path("archive"), project.path("out"), options), BuildError, message);
    assert(!await project.exists("out"));
  };
  const text = Array.from({ length: 2000 }, (_, i) => i * i).join();
  for (const make of [tarOf, zipOf]) {
    const archive = await make(["a", "b", "c"].map((name) => ({ name, text: name + text })));
    await refuses(archive, { maxEntries: 2 }, "has more than 2 entries");
    await refuses(archive, { maxBytes: 20_000 }, "unpacks to more than 20000 bytes");
    await refuses(archive.slice(0, -60), {}, "Cannot unpack");
    await refuses(archive.with(900, archive[900] ^ 1), {}, "Cannot unpack");
  }
  const padded = Buffer.concat([await tarOf([{ name: "a" }]), gzipSync(new Uint8Array(1e6))]);
  await refuses(padded, { maxBytes: 20_000, maxEntries: 2 }, "unpacks to more than the limit");
  const longLinks = Array.from({ length: 33 }, (_, i) => ({ name: `${i}`, link: "a".repeat(1e6) }));
  await refuses(await tarOf(longLinks), {}, "more than 32000000 characters of names");
  const withNul = await zipOf([{ name: "a#b", link: "c" }]);
  await refuses(withNul.map((byte, i) => byte === 35 && withNul[i + 1] === 98 ? 0 : byte), {}, "no file can have");
  await refuses("<html>Sign in</html>", {}, "it is not an archive");

  const understated = await zipOf([{ name: "a", text }]);
  const listed = String.fromCharCode(...understated).indexOf("PK\x01\x02");
  new DataView(understated.buffer).setUint32(listed + 24, 10, true);
  await refuses(understated, {}, "Cannot unpack");
});

Deno.test("a zip of too many entries is refused before any is read", async () => {
  await using project = await Project.create({ archive: await zipOf([{ name: "a" }, { name: "b" }]) });
  const visit = () => assert(false, "an entry was read");
  await assertRejects(() => visitEntries(project.path("archive"), { maxEntries: 1 }, visit), BuildError, "more than 1");
});

testWith("unzip")("a zip of more than 65,535 entries is whole", async () => {
  await using project = await Project.create({ last: "the end" });
  const members = [...Array.from({ length: 66_000 }, (_, i) => ({ name: `${i}` })), {
    name: "last",
    path: project.path("last"),
  }];
  await writeArchive(project.path("a.zip"), members, { format: "zip", time: 0 });
  assert((await project.run("unzip", "-Zt", "a.zip")).stdout.startsWith("66001 files"));
  assertEquals((await project.run("unzip", "-p", "a.zip", "last")).stdout, "the end");
});

testWith("unzip")("a zip is whole when its entries lie past 4 GB", async () => {
  await using project = await Project.create();
  using file = Deno.createSync(project.path("a.zip"));
  // The first 4 GB are a hole, which costs neither time nor space.
  const output = {
    length: 2 ** 32,
    replace: (offset, bytes) => [file.seekSync(offset, Deno.SeekMode.Start), writeAll(file, bytes)],
    write: (bytes) => output.replace((output.length += bytes.length) - bytes.length, bytes),
  };
  const zip = new ZipWriter(output, 0);
  zip.beginMember({ name: "last", kind: "file", mode: 0o644, size: 7 });
  zip.write(new TextEncoder().encode("the end"));
  zip.endMember();
  zip.finish();
  assertEquals((await project.run("unzip", "-p", "a.zip", "last")).stdout, "the end");
});

Deno.test("a tar that cannot be written fails with the cause, early or late", async () => {
  const piece = new Uint8Array(2 ** 20);
  for (const [pieces, failingWrite] of [[0, 1], [0, 2], [20, 2], [20, 5]]) {
    let writes = 0;
    const output = {
      write() {
        if (++writes === failingWrite) throw new Error("disk full");
      },
    };
    const pack = async () => {
      const tar = new TarWriter(output, 0);
      tar.beginMember({ name: "a", kind: "file", mode: 0o644, size: pieces * piece.length });
      for (let i = 0; i < pieces; i++) await tar.write(piece);
      await tar.endMember();
      await tar.finish();
    };
    await assertRejects(pack, Error, "disk full");
  }
});

Deno.test("a file is read whole, and refused if its size has changed", async () => {
  await using project = await Project.create({ a: "12345678" });
  const read = (size, room) =>
    Array.from(chunksOf(project.path("a"), size, new Uint8Array(room)), (c) => [...c]).flat();
  for (const room of [3, 4, 8, 9]) {
    assertEquals(String.fromCharCode(...read(8, room)), "12345678");
    for (const size of [0, 4, 7, 9]) assertThrows(() => read(size, room), BuildError, "changed while");
  }
});

Deno.test("a failure while writing leaves no archive", async () => {
  await using project = await Project.create({ a: "a" });
  const members = ["a", "gone"].map((name) => ({ name, path: project.path(name) }));
  for (const format of ["zip", "tar.gz"]) {
    await assertRejects(() => writeArchive(project.path("out"), members, { format, time: 0 }), Error, "gone");
    assertEquals(await project.list(), ["a"]);
  }
});
