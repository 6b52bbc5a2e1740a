import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { bozorc, Project } from "../../support/project.ts";
import { serve } from "./server.ts";

Deno.test("a dry run lists what would go where before anything is packaged, and contacts nobody", async () => {
  await using server = serve(() => new Response());
  await using project = await Project.create({
    "VERSION": "1.1.0",
    "dist/demo-1.0.0.zip": "of the last release",
    "bozorc.ts": bozorc(`bozo.project({ name: "demo" });
      bozo.packageWith("zip");
      bozo.packageWith("command", (c) => c.run("false").outputs("dist/nuget/Demo.[0-9]*.nupkg", "dist/demo-[0-9]*.tgz", "dist/demo-[0-9]*.gem"));
      bozo.publishWith("file_copy", (f) => f.files("*.zip").destination("../out/{version}"));
      bozo.publishWith("nuget", (n) => n.server("${server.url}"));
      bozo.publishWith("npm", (n) => n.registry("${server.url}"));
      bozo.publishWith("rubygems", (g) => g.server("${server.url}"));
      bozo.publishWith("rsync", (r) => r.destination("../site"));
      bozo.publishWith("github_release", (g) => g.apiUrl("${server.url}").repository("acme/demo").files("dist/*.zip"));
      bozo.withHook("git_tag_release", (t) => t.pattern("v{version}"));`),
  });
  const { output } = await project.bozo("publish", "--dry-run", "--build-server");

  assertEquals(output.match(/(?<=would send ).*/g), [
    "dist/demo-1.1.0.zip to ../out/1.1.0",
    `dist/nuget/Demo.1.1.0.nupkg to ${server.url}`,
    `dist/demo-1.1.0.tgz to ${server.url}`,
    `dist/demo-1.1.0.gem to ${server.url}`,
    "dist to ../site",
    "dist/demo-1.1.0.zip to release v1.1.0 of GitHub repository acme/demo",
    "release v1.1.0 to GitHub repository acme/demo",
  ]);
  assertStringIncludes(output, "Would push the tag v1.1.0 to origin");
  assertEquals(server.requests, []);
  assert(!await project.exists("../out") && !await project.exists("../site"));
});
