import { assert, assertEquals } from "@std/assert";
import { resolve, SEPARATOR } from "@std/path";
import * as fc from "fast-check";
import { checkPaths, DamagedEntryError, parseEntry } from "../../src/cache/entry.ts";
import { parseGitIndex } from "../../src/files/git_index.ts";
import { Globs } from "../../src/files/globs.ts";
import { readPacked, writePacked } from "../../src/files/packed_file.ts";
import { BuildModules } from "../../src/load/build_modules.ts";
import { testWith } from "../support/needs.ts";
import { Project } from "../support/project.ts";
import { propertyOptions } from "../support/property.ts";

const damage = fc.record({ edits: fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 3 }), cut: fc.nat(8) });

function damaged(bytes, { edits, cut }) {
  const copy = bytes.slice(0, bytes.length - cut);
  for (const [at, value] of edits) copy[at % copy.length] = value;
  return copy;
}

testWith("git")("git's index is read as git lists it, and a damaged one without a crash", async () => {
  const names = ["a", "d/b.txt", `${"long/".repeat(40)}c`, "한 글"];
  await using project = await Project.create(Object.fromEntries(names.map((name) => [name, ""])));
  await project.run("sh", "-c", "git init -q && git add -N a && git add d long 한*");
  const bytes = Deno.readFileSync(project.path(".git/index"));
  const namesOf = (index) => Array.from({ length: index.length }, (_, i) => new TextDecoder().decode(index.at(i)));
  assertEquals(namesOf(parseGitIndex(bytes)), names);
  await fc.assert(
    fc.property(damage, (how) => {
      const index = parseGitIndex(damaged(bytes, how));
      return !index || namesOf(index).every((name) => name.length > 0);
    }),
    propertyOptions(2000),
  );
});

Deno.test("a packed file comes back whole or not at all", async () => {
  await using project = await Project.create({});
  const file = project.path("packed");
  await fc.assert(
    fc.property(fc.array(fc.string({ unit: "binary" })), fc.int32Array(), damage, (header, words, how) => {
      writePacked(file, header, [words]);
      assertEquals(readPacked(file), { header, words });
      Deno.writeFileSync(file, damaged(Deno.readFileSync(file), how));
      assertEquals(readPacked(file) ?? { header, words }, { header, words });
    }),
    propertyOptions(),
  );
});

Deno.test("an entry that is accepted writes only inside the outputs, and never through one of its links", async () => {
  const path = fc.array(fc.constantFrom("out", "out", "a", "..", ".", "", ".git"), { minLength: 1, maxLength: 3 })
    .map((names) => names.join("/"));
  const file = fc.record({
    path,
    type: fc.constantFrom("file", "folder", "link"),
    mode: fc.constantFrom(0o644, 0o4755),
  })
    .map((file) => ({ ...file, size: 1, hash: "0".repeat(64), target: "/" }));
  const outputs = new Globs(Deno.cwd(), ["out"]);
  let accepted = 0;
  await fc.assert(
    fc.property(fc.array(fc.oneof({ arbitrary: file, weight: 9 }, fc.jsonValue()), { maxLength: 3 }), (files) => {
      const text = JSON.stringify({ format: 1, key: "k", label: "", durationMs: 0, files, conditions: {}, env: {} });
      try {
        checkPaths(parseEntry(text, "k"), (path) => outputs.matches(path));
      } catch (error) {
        return error instanceof DamagedEntryError;
      }
      accepted += files.length;
      for (const { path } of files) {
        assert((resolve(path) + SEPARATOR).startsWith(resolve("out") + SEPARATOR));
        assert(!files.some((other) => other.type !== "folder" && path.startsWith(`${other.path}/`)));
      }
    }),
    propertyOptions(3000),
  );
  assert(accepted > 0, "some entry with files must be accepted");
});

Deno.test("whatever a build file's text is, the search for its imports ends, and finds a plain one", async () => {
  await using project = await Project.create({ "lib.ts": "" });
  const piece = fc.constantFrom(
    ..."\"'`\\\n (/%",
    "import ",
    "from ",
    "plugin(",
    "./",
    "file:",
    "//",
    "/*",
    "%2f",
    "%00",
    "%ff",
    "x",
  );
  await fc.assert(
    fc.property(fc.array(piece, { size: "medium" }), (pieces) => {
      Deno.writeTextFileSync(project.path("bozorc.ts"), `import "./lib.ts";\n${pieces.join("")}`);
      const modules = new BuildModules(project.root, { load: () => Promise.resolve({}) });
      modules.add(project.path("bozorc.ts"));
      assert(modules.imported.includes(project.path("lib.ts")));
    }),
    propertyOptions(500),
  );
});
