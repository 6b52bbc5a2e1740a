import { assertEquals } from "@std/assert";
import { copy } from "@std/fs";
import { join } from "@std/path";
import { restoreOutputs } from "../../src/cache/outputs.ts";
import { Store } from "../../src/cache/store.ts";
import { FileIndex } from "../../src/files/file_index.ts";
import { Project, REPOSITORY } from "../support/project.ts";
import { COPY, describeTree, projectWith } from "./support.ts";

// A key holds bozo's version, so no later build asks for this entry. The store must open, whole, all the same.
Deno.test("a store that the first version wrote opens, restores and survives pruning", async () => {
  await using project = await Project.create();
  await copy(join(REPOSITORY, "tests/fixtures/store_v1"), project.cache);
  await project.bozo("cache", "prune");
  assertEquals(JSON.parse((await project.bozo("cache", "info", "--json")).stdout).entries, 1);

  const store = new Store(project.cache, Infinity);
  const [{ name }] = Deno.readDirSync(`${project.cache}/v1/entries`);
  const entry = store.read(name.replace(".json", ""));
  await restoreOutputs(store, new FileIndex(project.root), {
    learned: new Set(),
    present: [],
    wanted: entry.files,
    ours: new Set(),
    existing: [],
  });
  assertEquals(describeTree(project.root, ["build/out"]), {
    "build/out": "folder 755",
    "build/out/empty": "folder 755",
    "build/out/link": "link tool",
    "build/out/tool": "755 a tool\n",
  });
  assertEquals([entry.env, entry.tests.passed], [{ MADE: "<root>/build/out" }, 1]);
  assertEquals(JSON.parse(new TextDecoder().decode(await store.readBlob(entry.log.hash)))[0].message, "made it");
});

Deno.test("what the first version stored is counted beside new results, and pruned first once it is the oldest", async () => {
  await using project = await projectWith(COPY);
  await copy(join(REPOSITORY, "tests/fixtures/store_v1"), project.cache);
  const info = async () => JSON.parse((await project.bozo("cache", "info", "--json")).stdout);
  const old = await info(), [name] = await project.list("../cache/v1/entries");
  Deno.utimeSync(`${project.cache}/v1/entries/${name}`, 1000, 1000);
  await project.build();
  const all = await info();
  assertEquals([old.entries, all.entries], [1, 3]);

  await project.bozo("cache", "prune", "--max-size", String(all.bytes - 1));
  const left = await info();
  assertEquals([left.entries, left.bytes], [2, all.bytes - old.bytes]);
  assertEquals((await project.build()).statuses, { copy: "cached", check: "cached" });
});
