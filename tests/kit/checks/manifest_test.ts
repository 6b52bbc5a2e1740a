import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { listProjectFiles } from "../../../src/files/project_files.ts";
import { parseManifest, readManifest } from "../../../src/kit/checks/manifest.ts";
import { testWith } from "../../support/needs.ts";
import { bozorc, empty, Project } from "../../support/project.ts";
import { ENCODINGS, SAVED_FORMS } from "../../support/saved_forms.ts";

const list = (project, exclude = [], env = project.env) => listProjectFiles(project.root, exclude, env);

testWith("git")("the project's files are the same with git, without a repository and without the program", async () => {
  const own = [".gitignore", "a b/한글.txt", "build.sh", "src/.gitignore", "src/build/x.c", "src/keep.log", "src/link"];
  await using project = await Project.create({
    ...empty(...own.slice(0, -1), "a.log", "src/b.log", "cache/x", "build/x", "temp/x", "dist/x", ".bozo/x"),
    ...empty("src/x.bak", "notes/x.md"),
    ".gitignore": "*.log\r\ncache/\r\n",
    "src/.gitignore": "!keep.log\n",
  });
  await Deno.symlink("..", project.path("src/link"));
  const exclude = ["*.bak", "/notes/"];

  assertEquals(await list(project, exclude), own);
  await project.commit();
  assertEquals(await list(project, exclude), own);
  assertEquals(await list(project, exclude, { PATH: project.home }), own);
  assertEquals(await list(project, ["src", "!keep.log", "**/*.txt", "notes/*"]), [
    ".gitignore",
    "build.sh",
    "src/keep.log",
  ]);
});

testWith("git")("the list is of the tree as it is now, inner repositories included", async () => {
  await using project = await Project.create(empty("gone", "swapped", "forced.log", "module/m", "module/m.tmp"));
  await project.write({ "module/.gitignore": "*.tmp\n" });
  await project.run("git", "init", "-q", { cwd: "module" });
  await project.run("git", "-c", "user.name=T", "-c", "user.email=t@example.com", "commit", "-qm.", "--allow-empty", {
    cwd: "module",
  });
  await project.commit();
  await project.remove("gone");
  await project.remove("swapped");
  await project.write({ ".gitignore": "*.log\nscratch\n", ...empty("swapped/x", "clone/c", "scratch/own") });
  await project.run("git", "init", "-q", { cwd: "clone" });

  assertEquals(await list(project), [
    ".gitignore",
    "clone/c",
    "forced.log",
    "module/.gitignore",
    "module/m",
    "swapped/x",
  ]);
  assertEquals(await listProjectFiles(project.path("scratch"), [], project.env), ["own"]);
});

Deno.test("a manifest is created, found stale, and updated in its own form", async () => {
  await using project = await Project.create({ ...empty("a.txt", "b.txt", "x.bak"), ".bozo.yml": 'exclude: "*.bak"' });
  const none = await project.tryBozo("manifest");
  assertEquals(none.code, 1);
  assertStringIncludes(none.stderr, "bozo manifest --write");

  await project.bozo("manifest", "--write");
  assertEquals(await project.read("Manifest.txt"), ".bozo.yml\nManifest.txt\na.txt\nb.txt\n");

  await project.write({ "Manifest.txt": ENCODINGS["UTF-16LE"](await project.read("Manifest.txt")) });
  await project.rename("b.txt", "ü.txt");
  const stale = await project.tryBozo("-C", "project", "manifest", { cwd: project.sandbox });
  assertEquals([stale.code, stale.stdout], [
    1,
    "Missing from Manifest.txt:\n  + ü.txt\nExtra in Manifest.txt (gone, ignored or excluded):\n  - b.txt\n" +
    'Run "bozo manifest --write" to update it.\n',
  ]);

  await project.bozo("manifest", "--write");
  const expected = ENCODINGS["UTF-16LE"](".bozo.yml\nManifest.txt\na.txt\nü.txt\n");
  assertEquals(await Deno.readFile(project.path("Manifest.txt")), expected);
});

Deno.test("a stale manifest stops the package step and no earlier one; the build's own outputs do not", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc(`
      bozo.compileWith("command", (c) => c.label("make").shell("echo 1 > made.txt").outputs("made.txt"));
      bozo.packageWith("command", (c) => c.label("pack").shell("echo packed"));`),
    "manifest.txt": "bozorc.ts\nold.txt\n",
    "new.txt": "",
  });
  const run = await project.tryBozo("package");
  assertEquals([run.code, run.statuses], [1, { make: "ran", pack: "skipped" }]);
  assertStringIncludes(run.output, "manifest.txt is stale: it lacks new.txt; it lists old.txt");

  await project.write({ "manifest.txt": "bozorc.ts\nnew.txt\n" });
  assertEquals((await project.bozo("package")).statusOf("pack"), "ran");
});

Deno.test("a manifest reads the same however it was saved, and may not leave the project", async () => {
  await using project = await Project.create();
  assertEquals(readManifest(project.root), undefined);
  for (const [form, save] of Object.entries(SAVED_FORMS)) {
    await project.write({ "MANIFEST.TXT": save("./café.txt\n\nlib\\a.rb\nlib/a.rb\n") });
    assertEquals(readManifest(project.root), ["café.txt", "lib/a.rb"], form);
  }
  for (const path of ["../x", "/etc/hosts", "a/../../x", "..\\x"]) {
    assertEquals(assertThrows(() => parseManifest(`a\n${path}\n`, "Manifest.txt")).place, "Manifest.txt:2");
  }
});
