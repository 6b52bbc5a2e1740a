import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { findFiles } from "../../../src/files/find_files.ts";
import { projectWith } from "../../cache/support.ts";
import { bozorc } from "../../support/project.ts";
import { compiler, trashOf } from "./support.ts";

Deno.test("the trash is previewed, listed, put back without overwriting, and emptied", async () => {
  await using project = await projectWith("", { "temp/a/one": "1", "temp/two": "2", "dist/three": "3" });
  assertStringIncludes((await project.bozo("clean", "--dry-run")).stdout, `Would move "temp" to the trash`);
  assertEquals(await project.list(), ["bozorc.ts", "dist", "temp"]);

  await project.bozo("clean");
  assertMatch(
    (await project.bozo("trash")).stdout,
    /^\.bozo\/trash\/\S+ \(3 files, 3 B\)\n {2}dist\/three\n {2}temp\/a\/one\n {2}temp\/two\n$/,
  );

  await project.write({ "temp/two": "newer", "../outside/x": "" });
  await Deno.symlink("../outside", project.path("dist"));
  const run = await project.tryBozo("trash", "restore", "-C", "..", { cwd: "temp" });
  assertEquals([run.code, await project.read("temp/a/one"), await project.read("temp/two")], [1, "1", "newer"]);
  assertStringIncludes(run.stderr, `Something else is at "temp/two"`);
  assertEquals([trashOf(project), await project.list("../outside")], [{ "dist/three": "3", "temp/two": "2" }, ["x"]]);

  await project.bozo("trash", "empty");
  assertEquals((await project.bozo("trash")).stdout, "The trash is empty\n");
});

Deno.test("old batches go, then the largest, and the newest always stays", async () => {
  const batch = (daysAgo) => `.bozo/trash/${new Date(Date.now() - daysAgo * 864e5).toISOString().replaceAll(":", "-")}`;
  const [ancient, old, small, large] = [50, 40, 3, 2].map(batch);
  await using project = await projectWith("", { [`${ancient}/a`]: "", [`${old}/b`]: "" });
  await project.build();
  assertEquals(trashOf(project), { b: "" });

  await project.write({ [`${small}/c`]: "", [`${large}/d`]: "", "temp/e": "" });
  await Deno.truncate(project.path(large, "d"), 2e9);
  await project.build();
  assertEquals(trashOf(project), { "c": "", "temp/e": "" });
});

Deno.test("a build file's own trash command wins, and bozo's works in a broken project", async () => {
  await using project = await projectWith(`bozo.subcommand("trash", { run: () => console.log("mine") });`);
  assertEquals((await project.bozo("trash")).stdout, "mine\n");
  await project.write({ "bozorc.ts": bozorc("nonsense here") });
  assertEquals((await project.bozo("trash")).stdout, "The trash is empty\n");
});

Deno.test("names that clash with the trash's suffix, or leave no room for it, come back as they were", async () => {
  const names = ["a", "a.trashed", "a.trashed.trashed", ".trashed", "b", "b.trashed/c", "n".repeat(255)];
  const files = Object.fromEntries(names.map((name) => [`temp/${name}`, name]));
  await using project = await projectWith("", files);
  await project.bozo("clean");
  assertEquals(await project.list(), [".bozo", "bozorc.ts"]);
  await project.bozo("trash", "restore");
  const found = findFiles(project.root, ["temp"]).map((path) => [path, Deno.readTextFileSync(project.path(path))]);
  assertEquals(Object.fromEntries(found), files);
});

Deno.test("a tool that searches the whole project finds nothing that clean has kept", async () => {
  const search = "find . -name node_modules -prune -o -name '*.js' -print | sort > temp/found";
  await using project = await projectWith(
    `${compiler("mkdir -p dist && cp in dist/cached.js", `.inputs("in").outputs("dist/cached.js")`)}
    ${compiler("mkdir -p build temp && touch build/uncached.js temp/uncached.js")}
    bozo.testWith("command", (c) => c.shell(${JSON.stringify(search)}));
    bozo.packageWith("command", (c) => c.shell("mkdir site && touch site/a.js").inputs("in").outputs("site"));`,
    { "in": "1", "temp/mine.js": "" },
  );
  await project.bozo("package");
  await project.write({ in: "2" });
  await project.bozo("package");
  assertEquals(await project.read("temp/found"), "./build/uncached.js\n./dist/cached.js\n./temp/uncached.js\n");
  assertEquals(trashOf(project), { "temp/mine.js": "" });
  assertEquals(trashOf(project, "removed")["build/uncached.js"], "");
});
