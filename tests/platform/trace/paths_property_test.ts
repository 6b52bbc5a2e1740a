import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { propertyOptions } from "../../support/property.ts";
import { Traced } from "./support.ts";

/** Each holds its own path, so the output tells which were read, whatever they were called by then. */
const FILES = ["f", "a/f", "a/a/f", "a/b/f", "b/f", "b/a/f"];

const folder = fc.array(fc.constantFrom("a", "b", "l", "m", "."), { minLength: 1, maxLength: 2 })
  .map((names) => names.join("/"));
const path = fc.oneof(folder, folder.map((path) => `${path}/f`));
const command = fc.oneof(
  { weight: 4, arbitrary: folder.map((path) => `read -r text <${path}/f && echo $text`) },
  { weight: 2, arbitrary: path.map((path) => `[ -e ${path} ]`) },
  { weight: 2, arbitrary: fc.tuple(folder, fc.constantFrom("l", "m")).map(([to, name]) => `ln -sfT ${to} ${name}`) },
  fc.tuple(path, path).map(([from, to]) => `mv -T ${from} ${to}`),
  fc.tuple(path, path).map(([from, to]) => `ln -T ${from} ${to}`),
  folder.map((path) => `mkdir ${path}`),
  fc.constantFrom("a", "b", "l", "a/a").map((path) => `rm -rf ${path}`),
);

Deno.test("whatever a script does to the paths, each file whose text it prints was read or moved", async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(command, { minLength: 20, maxLength: 40 }), async (commands) => {
      await using traced = await Traced.create(Object.fromEntries(FILES.map((path) => [path, path + "\n"])));
      const { stdout } = await traced.run(["sh", "-c", commands.join("\n")]);
      const { at, gaps } = await traced.finish();
      for (const path of stdout.match(/.+/g) ?? []) {
        const folders = [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));
        assert(at(path)?.read || folders.some((folder) => at(folder)?.movedAway), path);
      }
      assertEquals(gaps, []);
    }),
    propertyOptions(15),
  );
});
