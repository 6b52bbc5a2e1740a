import { assertEquals, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import { FIRST_RUN, observed, outcomeOf, shell } from "./support.ts";

Deno.test("a tool may make the folder for its state, and settings that appear there are noticed", async () => {
  const line = 'cd "$HOME"; cat .cargo/config.toml || true; mkdir -p .cargo; echo $$ > .cargo/.package-cache';
  await using project = await observed(shell(line));
  assertEquals([await outcomeOf(project), await outcomeOf(project)], [FIRST_RUN, "cached"]);

  await project.write({ "../home/.cargo/config.toml": "" });
  assertStringIncludes(await outcomeOf(project), '"~/.cargo/config.toml" is new');
});

Deno.test("a tool's state is known where a variable has moved it, unless that is around the project", async () => {
  const line = 'mkdir -p "$GOCACHE"; echo $$ >> "$GOCACHE/log"; cp in out';
  await using project = await observed(shell(line, { more: '.passEnv("GOCACHE")' }), { in: "1" });
  for (const GOCACHE of [join(project.home, "moved"), project.path("inside")]) {
    project.env.GOCACHE = GOCACHE;
    await project.write({ in: GOCACHE });
    assertEquals((await project.build()).warnings, []);
    assertEquals(await outcomeOf(project), "cached");
  }
  project.env.GOCACHE = project.sandbox;
  await project.write({ in: "2" });
  await project.build();
  assertEquals(await project.read("out"), "2");
});

Deno.test("a new hard link to a toolchain's file is no change to it", async () => {
  const line = 'cat "$HOME/lib" > out; ln "$HOME/alias" "$HOME/.cache/link"';
  await using project = await observed(shell(line), { "../home/lib": "1", "../home/.cache/other": "" });
  await Deno.link(join(project.home, "lib"), join(project.home, "alias"));
  assertEquals((await project.build()).warnings, []);
});
