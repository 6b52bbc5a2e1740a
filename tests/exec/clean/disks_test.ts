import { assertEquals, assertStringIncludes } from "@std/assert";
import { projectWith } from "../../cache/support.ts";
import { testWith } from "../../support/needs.ts";
import { BOZO } from "../../support/project.ts";
import { compiler, testWithMounts, trashOf, withMounts } from "./support.ts";

testWithMounts("clean does not enter a mount in a work folder, nor remove a mounted file", async () => {
  await using project = await projectWith("", { "../disk/db": "", "temp/a b/x": "", "temp/file": "", "temp/junk": "" });
  await withMounts(project, `mount --bind ../disk "temp/a b"; mount --bind ../disk/db temp/file; bozo clean`);
  assertEquals([await project.list("../disk"), trashOf(project)], [["db"], { "temp/junk": "" }]);
});

testWithMounts("an output that is a mount point is emptied, cached and restored", async () => {
  await using project = await projectWith(compiler("cp src/* out", `.inputs("src").outputs("out")`), {
    "src/a": "",
    "out/hidden": "",
  });
  const { stdout } = await withMounts(
    project,
    `mount -t tmpfs none out; mkdir out/mine; echo mine > out/mine/file; bozo compile -q; mv src/a src/b
    bozo compile -q; bozo compile; echo "out: $(ls out)"`,
  );
  for (const text of ["1 cached", "out: b\n"]) assertStringIncludes(stdout, text);
  assertEquals(trashOf(project), { "out/mine/file": "mine\n" });
});

testWithMounts("clean makes room on a full disk", async () => {
  const line = "head -c 1000000 /dev/zero > build/big";
  await using project = await projectWith(compiler(line, `.inputs("bozorc.ts").outputs("build/big")`), {});
  const { stdout } = await withMounts(
    project,
    `mkdir ../small; mount -t tmpfs -o size=2m none ../small; cp bozorc.ts ../small; cd ../small; bozo compile -q
    cat /dev/zero > filler 2>/dev/null || true; bozo clean -q; head -c 900000 /dev/zero > more; ls`,
  );
  assertEquals(stdout, "bozorc.ts\nfiller\nmore\n");
});

for (
  const [what, options, fill] of [["bytes", "size=2m", "cat /dev/zero > build/big"], [
    "files",
    "nr_inodes=40",
    "for i in $(seq 50); do touch build/$i; done",
  ]]
) {
  testWithMounts(`clean frees a disk that an uncached runner has filled with ${what}`, async () => {
    await using project = await projectWith(compiler(`mkdir build; ${fill}`), {});
    const { stdout } = await withMounts(
      project,
      `mkdir ../small; mount -t tmpfs -o ${options} none ../small; cp bozorc.ts ../small; cd ../small
      bozo compile >/dev/null 2>&1 || true; bozo clean -q; head -c 1500000 /dev/zero > more; mkdir -p a/b/c/d/e; ls; bozo trash`,
    );
    assertEquals(stdout, "a\nbozorc.ts\nmore\nThe trash is empty\n");
  });
}

// Root may remove anything, so the test gives up that right; any other user lacks it for a folder that root owns.
const WITHOUT_RIGHTS = ["setpriv", "--bounding-set=-dac_override,-fowner,-dac_read_search", ...BOZO];
const testWithoutRights = testWith("setpriv", "git", ...Deno.uid() === 0 ? [] : ["a root user"]);

testWithoutRights(
  "an unreadable folder with tracked files stays, and an old batch of another user's is no fault",
  async () => {
    const old = ".bozo/removed/2001-01-01T00-00-00.000Z";
    await using project = await projectWith(`bozo.clean("out");`, { "out/d/a": "" });
    await project.commit();
    await project.write({ [`${old}/a`]: "" });
    await project.run("sh", "-c", `chmod 0 out/d; chown -R 5002 ${old}`);
    assertEquals([(await project.bozo("clean", { bozo: WITHOUT_RIGHTS })).stderr, await project.list("out/d")], ["", [
      "a",
    ]]);
  },
);

testWithoutRights("folders that cannot be written or searched go through the trash as they are", async () => {
  await using project = await projectWith("", { "temp/listed/a": "" });
  const bozo = (...args) => project.run(...WITHOUT_RIGHTS, ...args);
  await project.run("sh", "-c", "chmod 444 temp/listed; chmod 555 temp");
  await bozo("clean");
  assertStringIncludes((await bozo("trash")).stdout, "temp/listed/a");
  await bozo("trash", "restore");
  assertEquals((await Deno.stat(project.path("temp"))).mode & 0o777, 0o555);
  await bozo("clean");
  assertStringIncludes((await bozo("trash", "empty")).stdout, "1 file");
});

testWithoutRights(
  "another user's output is one worded error",
  async () => {
    await using project = await projectWith(compiler("true", `.inputs("src").outputs("build/o")`), { "build/o/a": "" });
    await project.run("chown", "-R", "5002", "build");
    const run = await project.tryBozo("compile", { bozo: WITHOUT_RIGHTS });
    assertEquals([run.code, run.summary.error.stack, await project.list("build/o")], [1, undefined, ["a"]]);
    assertStringIncludes(run.stderr, "It belongs to another user");
  },
);
