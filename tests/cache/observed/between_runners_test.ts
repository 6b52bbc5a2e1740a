/** Learned outputs among the outputs and reads of other runners. */

import { assertEquals, assertRejects } from "@std/assert";
import { observed, shell } from "./support.ts";

Deno.test("a parallel runner's listing has the outputs of those that it uses, however indirectly", async () => {
  const runners = [
    shell("mkdir out; cp -R src/. out"),
    shell("true", { label: "between", more: '.uses("make")' }),
    shell("ls out > list", { label: "list", more: '.uses("between")' }),
  ];
  await using project = await observed(`bozo.parallel(() => { ${runners.join("\n")} });`, { "src/a": "" });
  await project.build();
  await project.write({ "src/b": "" });
  assertEquals((await project.build({ dryRun: true })).statuses.list, "skipped");
  await project.build();
  assertEquals(await project.read("list"), "a\nb\n");
});

Deno.test("what a hit has inside a later runner's declared output is there when that one runs", async () => {
  const runners = [
    shell("mkdir -p out/app; echo one > out/app/first"),
    shell("ls out/app > list; cp a out/app/$(cat a); mv list out/app", {
      label: "later",
      more: '.observe(false).inputs("a").outputs("out/app")',
    }),
  ];
  await using project = await observed(runners, { a: "one" });
  await project.build();
  await project.write({ a: "two" });
  assertEquals((await project.build()).statuses, { make: "cached", later: "ran" });
  assertEquals(await project.list("out/app"), ["first", "list", "two"]);
  assertEquals(await project.read("out/app/list"), "first\n");
});

Deno.test("a link that waits for a hit is not put back where that hit has a folder", async () => {
  const runners = [
    shell("if grep -q link kind; then ln -s src out; else mkdir out; echo made > out/a; fi"),
    shell("true", { label: "later", step: "package" }),
  ];
  await using project = await observed(runners, { kind: "folder", "src/b": "" });
  for (const kind of ["folder", "link", "folder"]) {
    await project.write({ kind });
    assertEquals((await project.build()).warnings, []);
  }
  assertEquals([await project.list("out"), await project.list("src")], [["a"], ["b"]]);
  await assertRejects(() => Deno.readLink(project.path("out")));
});
