import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";

const test = testWith("git", "tar");
const GIT = ["git", "-c", "protocol.file.allow=always"];
const MISSING = 'The submodule "vendor/dep" is not checked out';

/** A project with the submodule `vendor/dep`, which has the submodule `deep`. Neither is checked out. */
async function clone(body) {
  const project = await Project.create({
    "bozorc.ts": bozorc(body),
    VERSION: "1.0.0",
    ".gitignore": "dist\n",
    "src/main.c": "// TODO write it\n",
  });
  const [dep, deep] = ["dep", "deep"].map((name) => new Project(project.sandbox, name));
  await deep.write({ "deep.c": "" });
  await deep.commit();
  await dep.write({ "dep.c": "" });
  await dep.commit();
  await dep.run(...GIT, "submodule", "add", deep.root, "deep");
  await dep.commit();
  await project.commit();
  await project.run(...GIT, "submodule", "add", dep.root, "vendor/dep");
  await project.commit();
  await project.run("git", "submodule", "deinit", "--all");
  return project;
}

const tar = (settings = "") => `bozo.packageWith("tar", (t) => t.to("dist/a.tar.gz")${settings});`;

test("packing fails, naming the submodule, until those at every depth are checked out", async () => {
  await using project = await clone(tar());
  const run = await project.tryBozo("package");
  assertEquals([run.code, run.summary.error.message], [1, `${MISSING}, so files would be missing`]);
  assertStringIncludes(run.summary.error.remedy, "git submodule update --init --recursive");

  await project.run(...GIT, "submodule", "update", "--init");
  assertMatch((await project.tryBozo("package")).summary.error.message, /"vendor\/dep\/deep" is not checked out/);

  await project.run(...GIT, "submodule", "update", "--init", "--recursive");
  assertEquals((await project.bozo("package")).stderr, "");
  assertStringIncludes((await project.run("tar", "tf", "dist/a.tar.gz")).stdout, "vendor/dep/deep/deep.c");

  await project.remove("vendor/dep");
  assertStringIncludes((await project.tryBozo("package")).summary.error.message, MISSING);
});

test("only an archive that could hold the submodule's files is refused", async () => {
  await using project = await clone("");
  const refusals = {
    '.from("vendor")': true,
    '.from("vendor/dep/lib")': true,
    '.files("**/*.c")': true,
    '.files("!vendor")': false,
    '.files("src")': false,
    '.from("src")': false,
  };
  for (const [settings, isRefused] of Object.entries(refusals)) {
    await project.write({ "bozorc.ts": bozorc(tar(settings)) });
    const { summary } = await project.tryBozo("package");
    assertEquals(summary.error?.message, isRefused ? `${MISSING}, so files would be missing` : undefined, settings);
  }
  await project.write({ "bozorc.ts": bozorc(tar()), ".bozo.yml": "exclude: [vendor]\n" });
  assertEquals((await project.bozo("package")).stderr, "");
});

test("the manifest is refused, notes and other packagers warn, and the rest ends", async () => {
  await using project = await clone(`bozo.packageWith("command", (c) => c.run("true"));`);
  const manifest = await project.tryBozo("manifest", "--write");
  assertEquals([manifest.code, await project.exists("Manifest.txt")], [1, false]);
  assertStringIncludes(manifest.stderr, `error: ${MISSING}`);

  const notes = await project.bozo("notes");
  assertEquals(notes.stdout, "src/main.c:1: TODO write it\n");
  assertStringIncludes(notes.stderr, `warning: ${MISSING}`);
  assertStringIncludes((await project.bozo("package")).stderr, `warning: ${MISSING}`);
  await project.bozo("version", "1.1.0");

  await project.write({ "Manifest.txt": "vendor/dep/dep.c\n" });
  assertStringIncludes((await project.tryBozo("package")).summary.error.message, MISSING);
});
