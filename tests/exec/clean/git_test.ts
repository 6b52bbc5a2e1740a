import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { BuildError } from "../../../mod.ts";
import { projectWith } from "../../cache/support.ts";
import { testWith } from "../../support/needs.ts";
import { compiler, trashOf } from "./support.ts";

testWith("git")("clean enters no repository of the user's, and removes one that a build made", async () => {
  await using project = await projectWith(`bozo.clean("**/*.o");` + compiler("git clone -q . build/made"), {});
  await project.commit();
  await project.run("git", "worktree", "add", "-q", "-b", "a/b", "temp/a/b");
  for (const folder of ["build/mine", "beside"]) await project.run("git", "clone", "-q", ".", folder);
  const mine = { "temp/a/b/new": "", "build/mine/new": "", "beside/x.o": "" };
  await project.write(mine);
  for (const step of ["compile", "compile", "compile", "clean"]) await project.build({ step });
  assertEquals([await project.list("build"), trashOf(project)], [["mine"], {}]);
  for (const path in mine) assert(await project.exists(path), path);

  await project.build({ step: "compile" });
  await project.write({ "build/made/patch": "mine" });
  await project.build({ step: "clean" });
  await project.bozo("trash", "restore");
  assertEquals((await project.run("git", "-C", "build/made", "status", "--porcelain")).stdout, "?? patch\n");
});

testWith("git")("of a pages checkout that is an output, only what a build made is removed", async () => {
  await using project = await projectWith(compiler("cp src/* dist", `.inputs("src").outputs("dist")`), { "src/a": "" });
  await project.commit();
  await project.run("git", "worktree", "add", "-q", "dist");
  await project.write({ "dist/CNAME": "" });
  await project.build();
  await project.rename("src/a", "src/b");
  await project.build();
  assertEquals([await project.list("dist"), trashOf(project)], [[".git", "CNAME", "b", "bozorc.ts", "src"], {}]);
});

const DAMAGE = {
  "its index is missing": "rm .git/index",
  "git ls-files failed": "echo garbage > .git/index",
  "does not exist": "mv .git ../moved; echo 'gitdir: ../gone' > .git",
  "for over two minutes": "touch -t 200001010000 .git/index.lock",
};
for (const [reason, line] of Object.entries(DAMAGE)) {
  testWith("git")(`clean refuses, and moves nothing, where git's state is in doubt: ${reason}`, async () => {
    await using project = await projectWith("", { "build/make.sh": "" });
    await project.commit();
    await project.run("sh", "-c", line);
    await assertRejects(() => project.build(), BuildError, reason);
    assertEquals(await project.list("build"), ["make.sh"]);
  });
}

testWith("git")(
  "a repository with no commit is sound, and one that cannot be read does not stop a build's own files",
  async () => {
    await using project = await projectWith(compiler("mkdir build; touch build/o"), { "temp/junk": "" });
    await project.run("git", "init", "-q");
    await project.build();
    await project.run("sh", "-c", "rm -r .git; echo 'gitdir: /gone' > .git");
    await project.build();
    assertEquals(trashOf(project), { "temp/junk": "" });
  },
);

testWith("git")("clean waits for a checkout to write its index, but not inside a commit's hook", async () => {
  await using project = await projectWith("");
  await project.commit();
  await project.write({ "build/arriving.sh": "" });
  await project.run(
    "sh",
    "-c",
    "cp .git/index ../index; GIT_INDEX_FILE=../index git add build; cp ../index .git/index.lock",
  );
  const running = project.startBozo("clean");
  await running.printed("Waiting for git");
  await project.rename(".git/index.lock", ".git/index");
  assertEquals([(await running.done).code, await project.list("build")], [0, ["arriving.sh"]]);

  await project.write({ ".git/index.lock": "" });
  assertEquals((await project.bozo("clean", { env: { GIT_INDEX_FILE: ".git/index.lock" } })).stderr, "");
});

testWith("git")("GIT_DIR and GIT_WORK_TREE say what is tracked", async () => {
  await using project = await projectWith("", { "build/make.sh": "", "src/a": "" });
  await project.commit();
  await project.rename(".git", "../elsewhere");
  await project.bozo("clean", { env: { GIT_DIR: "../elsewhere" } });
  await project.bozo("clean", { cwd: "src", env: { GIT_DIR: "../../elsewhere", GIT_WORK_TREE: ".." } });
  assertEquals(await project.list("build"), ["make.sh"]);
  const run = await project.tryBozo("clean", { env: { GIT_DIR: "../gone", GIT_WORK_TREE: "." } });
  assertStringIncludes(run.stderr, "does not exist");
});
