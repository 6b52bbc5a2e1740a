import { assertEquals, assertStringIncludes } from "@std/assert";
import { bozorc, Project } from "../../support/project.ts";

for (
  const [label, settings, path] of [
    ["file_templating", "r", "config/default.json"],
    ["file_templating", `r.configFile("more.yaml")`, "more.yaml"],
    ["ini_file", `r.from("app.ini")`, "app.ini"],
  ]
) {
  Deno.test(`${label} refuses an oversized ${path} without a cache key, for which it would be hashed`, async () => {
    const buildFile = bozorc(`bozo.prepare("${label}", (r) => ${settings});`);
    await using project = await Project.create({ "bozorc.ts": buildFile, "a.template": "x", [path]: "" });
    assertEquals(typeof (await project.bozo("prepare")).runner(label).key, "string");

    await Deno.truncate(project.path(path), 33 * 1024 * 1024);
    assertStringIncludes((await project.bozo("prepare", "--dry-run")).runner(label).reason, "no inputs");
    const run = await project.tryBozo("prepare");
    assertEquals(run.code, 2);
    assertStringIncludes(run.stderr, "past the limit");
  });
}
