import { assertEquals, assertRejects } from "@std/assert";
import { projectWith } from "../support.ts";
import { observed, shell } from "./support.ts";

Deno.test("--verify names each file of the project that a declared runner read without declaring it", async () => {
  const line = "ls -lR . > /dev/null; cat src/a lib/b config 'a b' /etc/os-release > out";
  const files = { "src/a": "", "vendor/lib/b": "", "config": "", "a b": "", "unread": "" };
  const runners = (inputs) =>
    shell(line, { more: `.inputs(${inputs}).outputs("out")` }) +
    shell("cat out", { label: "check", step: "test", more: `.inputs("src")` });
  await using project = await projectWith(runners('"src", "lib"'), files);
  await Deno.symlink("vendor/lib", project.path("lib"));
  await project.build();
  const error = await assertRejects(() => project.build({ verify: true }));
  assertEquals(error.message, '"make" read files that it does not declare: "a b", "config"');

  await using fixed = await projectWith(runners('"src", "lib", "config", "a b"'), files);
  await Deno.symlink("vendor/lib", fixed.path("lib"));
  const { statuses, warnings } = await fixed.build({ verify: true });
  assertEquals([statuses, warnings], [{ make: "ran", check: "ran" }, []]);
});

Deno.test("--verify runs an observed runner again, and compares what it learned", async () => {
  await using steady = await observed(shell("cp a out"), { a: "one" });
  await steady.build();
  assertEquals((await steady.build({ verify: true })).reasons.make, "--verify was given");
  assertEquals((await steady.build()).statuses.make, "cached");

  await using restless = await observed(shell("date +%N > out"));
  await restless.build();
  await assertRejects(() => restless.build({ verify: true }), Error, 'differ from the stored ones: "out"');
});
