import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import { zstdCompressSync } from "node:zlib";
import { digest, sha256 } from "../../../src/files/hash.ts";
import { bozorc, Project } from "../../support/project.ts";
import { agent, Machine, warningsOf } from "./support.ts";

Deno.test("a result that names a path outside the runner's outputs is a miss, and writes nothing", async () => {
  await using beside = await Project.create({ "shared/.keep": "", "outside/.keep": "" });
  const file = { type: "file", mode: 0o644, size: 5, hash: await sha256("wrong") };
  const cases = {
    above: [{ ...file, path: "../escaped" }],
    absolute: [{ ...file, path: beside.path("outside/escaped") }],
    source: [{ ...file, path: "a" }],
    dots: [{ type: "folder", path: "out/dots", mode: 0o755 }, { ...file, path: "out/dots/../../escaped" }],
    link: [{ type: "link", path: "out/link", target: beside.path("outside") }, { ...file, path: "out/link/escaped" }],
  };
  const build = bozorc(`for (const name of ${JSON.stringify(Object.keys(cases))}) {
    bozo.compileWith("command", (c) => c.label(name).run("cp", "a", "out/" + name).inputs("a").outputs("out/" + name));
  }`);
  await using project = await agent({ "bozorc.ts": build, "a": "right" }, beside.path("shared"));
  const first = await project.bozo("compile");
  using writer = await Machine.open(beside.path("shared"));
  for (const [name, files] of Object.entries(cases)) {
    await writer.send(name, ["wrong"], { key: first.runner(name).key, files });
  }
  await project.remove("../cache");

  const run = await project.bozo("compile");
  assertEquals(Object.values(run.statuses), ["ran", "ran", "ran", "ran", "ran"]);
  assertEquals(warningsOf(run).length, 1);
  assertStringIncludes(run.stderr, 'names "../escaped", which is not among the runner\'s outputs');
  for (const path of ["escaped", "../escaped", `../cache/v1/blobs/${file.hash[0]}/${file.hash}`]) {
    assertEquals(await project.exists(path), false, path);
  }
  assertEquals([await beside.list("outside"), await project.read("a")], [[".keep"], "right"]);
});

function frame(length, sent) {
  const bytes = new Uint8Array(8 + sent.length);
  new DataView(bytes.buffer).setUint32(0, length);
  new DataView(bytes.buffer).setUint32(4, sent.length);
  bytes.set(sent, 8);
  return bytes;
}

/** An unsigned bundle with any text as its entry, and any frames after it. */
async function bundleOf(entry, frames = [], length?) {
  const text = new TextEncoder().encode(typeof entry === "string" ? entry : JSON.stringify(entry));
  const head = new Uint8Array(76);
  head.set([...new TextEncoder().encode("bozo\0\0\0\x01"), ...await digest(text)]);
  new DataView(head.buffer).setUint32(72, length ?? text.length);
  const parts = [head];
  for (let at = 0; at < text.length; at += 2 ** 20) {
    const piece = text.subarray(at, at + 2 ** 20);
    parts.push(frame(piece.length, piece));
  }
  return await new Blob([...parts, ...frames]).bytes();
}

Deno.test("a bundle that is malformed or past a limit is refused with the reason", async () => {
  await using beside = await Project.create();
  const key = await sha256("result");
  const file = { type: "file", path: "out/a", mode: 0o644, size: 2, hash: await sha256("ok") };
  const entry = (...files) => ({ format: 1, key, label: "result", durationMs: 0, files, conditions: {}, env: {} });
  const ok = frame(2, new TextEncoder().encode("ok"));
  const thousandfold = Array.from({ length: 1001 }, (_, i) => ({ ...file, path: `out/${i}`, size: 1e6 }));
  const cases = [
    [await bundleOf(entry(file), [ok]), undefined],
    ["", /cut short/],
    ["<html>Please log in</html>", /not written by bozo/],
    ["bozo\0\0\0\x02 and more", /another version/],
    [await bundleOf({ ...entry(file), key: "0".repeat(64) }, [ok]), /right form/],
    [await bundleOf(entry(file), [frame(2, new TextEncoder().encode("no"))]), /garbled/],
    [await bundleOf(entry(file), [ok, ok]), /garbled/],
    [await bundleOf(entry({ ...file, path: "out/b", size: 0 }, file), [ok]), /garbled/],
    [await bundleOf(entry({ ...file, size: 1.5 }), [ok]), /garbled|right form/],
    [await bundleOf(entry({ ...file, size: 1e6 }), [frame(1e6, zstdCompressSync(new Uint8Array(5e7)))]), /garbled/],
    [await bundleOf(entry(file), [frame(2 ** 31, new Uint8Array(9))]), /garbled/],
    [await bundleOf(entry(...thousandfold)), /exceed the size of the local cache, 1 GB/],
    [await bundleOf("{}", [], 2 ** 31), /more files than/],
    [await bundleOf("[".repeat(3e6)), /more files than/],
  ];
  for (const [bundle, problem] of cases) {
    await beside.write({ [key]: bundle });
    using machine = await Machine.open(beside.root);
    assertEquals(await machine.fetch("result"), !problem, String(problem));
    if (!problem) continue;
    assertMatch(machine.warnings.join("\n"), problem);
    assertEquals(machine.stored, []);
  }
});

Deno.test("a signed result does not serve under another key", async () => {
  await using beside = await Project.create();
  using machine = await Machine.open(beside.root, { key: "ours" });
  const { key } = await machine.send("one");
  await Deno.copyFile(join(beside.root, key), join(beside.root, await sha256("another")));
  assertEquals([await machine.fetch("one"), await machine.fetch("another")], [true, false]);
});
