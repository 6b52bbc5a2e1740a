import { assertEquals } from "@std/assert";
import { bozorc, Project } from "../../support/project.ts";

Deno.test("the timing table is logged once when a later hook fails a build that had passed", async () => {
  const top = 'class Late extends Runner { postBuild() { throw new Error("too late"); } }';
  await using project = await Project.create({
    "bozorc.ts": bozorc('bozo.withHook("timing"); bozo.withHook(Late);', top),
  });
  const run = await project.tryBozo("test");
  assertEquals([run.code, run.stdout.match(/Timing\n/g).length], [1, 1]);
});
