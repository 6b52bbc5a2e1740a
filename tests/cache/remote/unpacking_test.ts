import { assertEquals } from "@std/assert";
import { compress, decompress } from "../../../src/cache/remote/zstandard.ts";
import { BOZO, bozorc, Project } from "../../support/project.ts";
import { describeTree } from "../support.ts";
import { agent } from "./support.ts";

Deno.test("only a sound frame of the stated length is unpacked", async () => {
  const content = Uint8Array.from({ length: 5000 }, (_, i) => i % 7 + 1);
  const packed = await compress(content);
  assertEquals([...await decompress(packed, 5000)], [...content]);
  for (const length of [4000, 5001]) assertEquals(await decompress(packed, length), undefined);
  for (const wrong of [packed.subarray(0, -1), packed.subarray(1), new Uint8Array()]) {
    assertEquals(await decompress(wrong, 5000), undefined);
  }
});

// Frames that shrink and frames that do not, with files across their borders.
const MAKER = `class Maker extends Runner {
  execute() {
    const write = (name, bytes) => Deno.writeFileSync(this.root + "/out/" + name, bytes);
    const noise = (length) => Uint8Array.from({ length }, () => Math.random() * 256);
    Deno.mkdirSync(this.root + "/out");
    for (let i = 0; i < 80; i++) write("a" + i, new TextEncoder().encode((i + " line\\n").repeat(i * 200)));
    write("b", new TextEncoder().encode(noise(2_000_000).toHex()));
    write("c", noise(2_500_000));
  }
}`;

Deno.test("bozo has the same keys and results with calls to the C library and without", async () => {
  await using shared = await Project.create();
  const files = {
    "bozorc.ts": bozorc(`bozo.compileWith(Maker, (c) => c.inputs("src").outputs("out"));`, MAKER),
    ...Object.fromEntries(Array.from({ length: 2600 }, (_, i) => [`src/${i}`, "text".repeat(i % 50)])),
  };
  const seen = [];
  for (const bozo of [BOZO, BOZO.toSpliced(3, 0, "--deny-ffi"), BOZO]) {
    await using clone = await agent(files, shared.root);
    const result = await clone.bozo("compile", "--build-server", { bozo });
    assertEquals([result.statusOf("maker"), result.stderr], [seen.length === 0 ? "ran" : "cached", ""]);
    seen.push(JSON.stringify(describeTree(clone.root, ["out"])));
  }
  assertEquals(new Set(seen).size, 1);
});
