/** What commands do to files in ways that a trace could be misread for. */

import { assertEquals, assertNotEquals } from "@std/assert";
import { testWith } from "../../support/needs.ts";
import { observed, outcomeOf, shell } from "./support.ts";

Deno.test("a run that lists a folder of its own making is a hit", async () => {
  await using project = await observed(shell("mkdir out work; touch work/a; ls work out > out/list; rm -r work"));
  await project.build();
  assertEquals(await outcomeOf(project), "cached");
});

Deno.test("a rename that fails makes no output of what its target holds", async () => {
  const line = "mkdir stage; echo new > stage/a; mv -T stage out || { cp stage/a out/a; rm -r stage; }";
  await using project = await observed(shell(line), { "out/notes": "mine" });
  await project.build();
  await project.build({ step: "clean" });
  assertEquals(await project.list("out"), ["notes"]);
});

Deno.test("a listing tells a link from a file", async () => {
  await using project = await observed(shell("find src -type f > files"), { "src/a": "one" });
  await project.build();
  await project.remove("src/a");
  await Deno.symlink("b", project.path("src/a"));
  assertEquals([await outcomeOf(project), await project.read("files")], ['"src/a" changed', ""]);
});

Deno.test("a folder that becomes a link to the same files is a change", async () => {
  await using project = await observed(shell("cp -RP src out"), { "src/a": "one" });
  await project.build();
  await project.rename("src", "real");
  await Deno.symlink("real", project.path("src"));
  assertEquals([await outcomeOf(project), await Deno.readLink(project.path("out"))], ['"src" changed', "real"]);
});

testWith("git")("a file that is overwritten with its size and time kept has still been written", async () => {
  await using project = await observed(shell("cat last > out; cp -p next last"), { last: "one", next: "two" });
  await project.commit();
  for (const name of ["last", "next"]) await Deno.utime(project.path(name), 1000, 1000);
  await project.build();
  await project.build();
  assertEquals(await project.read("out"), "two");
});

Deno.test("a scratch folder with a capital or a digit in its name counts as absent", async () => {
  for (const name of ["Staging", "TMP", "tmp1"]) {
    await using project = await observed(shell(`mkdir -p ${name}; touch ${name}/a; ls ${name} > out; rm -r ${name}`));
    await project.build();
    await project.write({ [`${name}/b`]: "" });
    assertNotEquals(await outcomeOf(project), "cached");
  }
});

Deno.test("a file that only others may execute has not changed while it was read", async () => {
  await using project = await observed(shell("cat a > out"), { a: "one" });
  await Deno.chmod(project.path("a"), 0o655);
  assertEquals((await project.build()).warnings, []);
});

Deno.test("a folder that could not be removed is known not to have been empty", async () => {
  await using project = await observed(shell("rmdir inbox || echo waiting > out"), { "inbox/a": "" });
  await project.build();
  await project.remove("inbox/a");
  await project.build();
  assertEquals(await project.exists("out"), false);
});

Deno.test("what came with a renamed folder is cleaned, after a kill too, and where it replaced an empty one", async () => {
  const line = "mkdir -p stage/d; touch stage/d/a; mv -T stage out; [ ! -e ../kill ] || kill -9 $PPID";
  await using project = await observed(shell(line), { "../kill": "" });
  assertEquals((await project.tryBozo("compile")).code, 137);
  await project.remove("../kill");
  await project.build({ step: "clean" });
  assertEquals(await project.exists("out"), false);

  await Deno.mkdir(project.path("out"));
  await project.build();
  await project.build({ step: "clean" });
  assertEquals(await project.list("out"), []);
});

testWith("git")("what a run makes while git's index cannot be read is cleaned later", async () => {
  await using project = await observed(shell("cp a out"), { a: "one" });
  await project.commit();
  await project.rename(".git/index", "../index");
  await project.write({ ".git/index": "garbled" });
  await project.build();
  await project.rename("../index", ".git/index");
  await project.build({ step: "clean" });
  assertEquals(await project.exists("out"), false);
});
