import { assertEquals } from "@std/assert";
import { NoteFinder } from "../../../src/kit/checks/note_finder.ts";
import { DEFAULT_TAGS } from "../../../src/kit/checks/notes.ts";
import { testWith } from "../../support/needs.ts";
import { Project } from "../../support/project.ts";
import { ENCODINGS } from "../../support/saved_forms.ts";

const notes = (text, file = "a.ts") =>
  [...new NoteFinder(DEFAULT_TAGS).notesIn(text, file)].map(({ line, tag, text }) => `${line} ${tag} ${text}`);

Deno.test("notes are found in the comments of many languages", () => {
  for (
    const [text, file] of [
      ["run(); // TODO: mend it"],
      ['get("http://x", "#"); /* TODO mend it */ go();'],
      ["/* fine */ go(); //TODO - mend it"],
      ["x = 'a' # later, TODO: mend it", "a.rb"],
      ["<p>It's <!-- TODO: mend it --></p>", "a.html"],
      ["select 1; -- TODO mend it", "a.sql"],
      ["Dim a ' TODO mend it", "a.vb"],
      ["REM TODO: mend it", "a.cmd"],
      [" * @TODO mend it"],
      ["TODO: mend it", "README.md"],
    ]
  ) assertEquals(notes(text, file), ["1 TODO mend it"], text);
  assertEquals(notes("/*\n  FIXME(test): one\n*/\nconst a = {\n  TODO: 1,\n};\n# OPTIMIZE"), [
    "2 FIXME (test): one",
    "7 OPTIMIZE ",
  ]);
});

Deno.test("code, strings and other words are no notes", () => {
  for (
    const text of [
      'log("// TODO: not this");',
      "const TODO = 1; // fine",
      "/* fine */ TODO();",
      "// TODOS, MY_TODO and todo: no",
      "// See TODO.md, or the TODO list",
      '// "TODO" is a tag',
      "i--; TODO()",
    ]
  ) assertEquals(notes(text), [], text);
});

testWith("git")("tracked, untracked and oddly saved files are searched, with and without git", async () => {
  const saved = Object.values(ENCODINGS).map((save, i) => [`saved/${i}.c`, save("int a;\n// FIXME: café\n")]);
  await using project = await Project.create({
    ...Object.fromEntries(saved),
    ".gitignore": "*.log\n",
    ".bozo.yml": "exclude: [vendor]\n",
    "edited.sh": "true\n",
    "image.bin": new Uint8Array([0, 0, 0, 0, ...new TextEncoder().encode("\n# TODO: in a binary file\n")]),
    ...Object.fromEntries(["a.log", "vendor/a.c", "build/a.c"].map((path) => [path, "// TODO: not ours\n"])),
  });
  await project.commit();
  await project.write({ "edited.sh": "true # TODO: \x1b[2Jedited\n", "new.py": "# OPTIMIZE\n# HACK: mine\n" });

  const { stdout } = await project.bozo("notes");
  const ofSaved = saved.map(([file]) => `${file}:2: FIXME café\n`).join("");
  assertEquals(stdout, `edited.sh:1: TODO \\x1b[2Jedited\nnew.py:1: OPTIMIZE\n${ofSaved}`);
  assertEquals((await project.bozo("notes", { env: { PATH: project.home } })).stdout, stdout);

  await project.write({ ".gitignore": "scratch\n", "scratch/a.c": "// TODO: own\n" });
  assertEquals((await project.bozo("notes", { cwd: "scratch" })).stdout, "a.c:1: TODO own\n");

  await project.write({ ".bozo.yml": "notes:\n  tags: [HACK]\n" });
  const json = async (...args) => JSON.parse((await project.bozo("notes", "--json", ...args)).stdout);
  assertEquals(await json(), [{ file: "new.py", line: 2, tag: "HACK", text: "mine" }]);
  assertEquals(await json("--tag", "C++?"), []);
  await project.write(Object.fromEntries(saved.map(([file], i) => [file, Object.values(ENCODINGS)[i]("# PRÜFEN\n")])));
  assertEquals((await json("--tag", "PRÜFEN")).length, saved.length);
});
