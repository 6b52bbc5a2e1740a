import { assertEquals } from "@std/assert";
import { projectWith } from "./support.ts";

const LATER =
  `bozo.testWith("command", (c) => c.label("later").shell("echo made > gen/late").inputs("src").outputs("gen/late"));`;
const FILES = { "src/a": "a", "gen/kept": "kept" };

Deno.test("a repeat in which nothing runs does not touch the outputs, and still removes what is stray", async () => {
  await using project = await projectWith(
    `bozo.compileWith("command", (c) => c.shell("cp -r src build/deep/out").inputs("src").outputs("build/deep/out"));`,
  );
  await project.build();
  const changed = async () => (await project.run("ls", "-ldc", "--full-time", "build/deep/out")).stdout;
  const before = await changed();
  await project.write({ "build/stray": "", "build/deep/stray": "" });

  assertEquals((await project.build()).statuses, { command: "cached" });
  assertEquals([await project.list("build"), await project.list("build/deep")], [["deep"], ["out"]]);
  assertEquals(await changed(), before);
});

Deno.test("a later runner's old output is in no earlier runner's key, by whatever way its inputs lead there", async () => {
  for (const input of ["gen", "**/l*", "way", "way/late", "../project/gen"]) {
    await using project = await projectWith(
      `bozo.compileWith("command", (c) => c.label("first").shell("ls gen > build/seen")
        .inputs("${input}", "src").outputs("build/seen"));` + LATER,
      FILES,
    );
    await Deno.symlink("gen", project.path("way"));
    await project.build();
    assertEquals((await project.build()).statuses, { first: "cached", later: "cached" }, input);
    assertEquals([await project.read("build/seen"), await project.read("gen/late")], ["kept\n", "made\n"], input);
  }
});

Deno.test("a runner that follows a hit finds neither later outputs nor the folders that held them", async () => {
  await using project = await projectWith(
    `bozo.compileWith("command", (c) => c.label("hit").shell("touch build/a/x").inputs("src").outputs("build/a/x"));
    bozo.compileWith("command", (c) => c.label("look").shell("find build ! -name seen | sort > build/b/seen").inputs("edited")
      .outputs("build/b/seen"));
    bozo.testWith("command", (c) => c.label("later").shell("touch build/c/d/x").inputs("src").outputs("build/c/d/x"));`,
    { ...FILES, edited: "one" },
  );
  await project.build();
  await project.write({ edited: "two" });

  assertEquals((await project.build()).statuses, { hit: "cached", look: "ran", later: "cached" });
  const seen = (await project.read("build/b/seen")).trim().split("\n");
  assertEquals(seen, ["build", "build/a", "build/a/x", "build/b"]);
});

Deno.test("a build of hits removes the outputs of the steps that it does not reach", async () => {
  await using project = await projectWith(
    `bozo.compileWith("command", (c) => c.shell("touch build/x").inputs("src").outputs("build/x"));` + LATER,
    FILES,
  );
  await project.build();
  assertEquals((await project.build({ step: "compile" })).statuses, { command: "cached" });
  assertEquals(await project.list("gen"), ["kept"]);
});
