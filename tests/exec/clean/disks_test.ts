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

// Root may remove anything, so the test gives up that right; any other user lacks it for a folder that root owns.
testWith("setpriv", ...Deno.uid() === 0 ? [] : ["a root user"])(
  "another user's output is one worded error",
  async () => {
    await using project = await projectWith(compiler("true", `.inputs("src").outputs("build/o")`), { "build/o/a": "" });
    await project.run("chown", "-R", "5002", "build");
    const withoutRights = ["setpriv", "--bounding-set=-dac_override,-fowner,-dac_read_search", ...BOZO];
    const run = await project.tryBozo("compile", { bozo: withoutRights });
    assertEquals([run.code, run.summary.error.stack, await project.list("build/o")], [1, undefined, ["a"]]);
    assertStringIncludes(run.stderr, "It belongs to another user");
  },
);
