import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { sha256 } from "../../../src/files/hash.ts";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";
import { zipOf } from "../archives/made_up.ts";

const NUSPEC = `<package><metadata>
  <id>NuGet.CommandLine</id><version>1.2.3</version><authors>Test</authors><description>A test.</description>
</metadata></package>`;

testWith("dotnet")("NuGet.exe comes from the project's own feeds, once", async () => {
  await using project = await Project.create({
    "nuget.config":
      `<configuration><packageSources><clear /><add key="own" value="feed" /></packageSources></configuration>`,
    "feed/nuget.commandline.1.2.3.nupkg": await zipOf([
      { name: "NuGet.CommandLine.nuspec", text: NUSPEC },
      { name: "tools/NuGet.exe", text: "the program" },
    ]),
    "bozorc.ts": bozorc(
      `bozo.requiredTool("nuget", (n) => n.toolVersion("1.2.3", { sha256: "${await sha256("the program")}" }));`,
    ),
  }, { name: "a, b #1" });
  await project.bozo("dependencies");
  await project.remove("feed");
  await project.bozo("dependencies");
  assertEquals(await project.read("build/tools/nuget/NuGet.exe"), "the program");
  assertEquals(await project.list("../cache/v1/downloads"), [await sha256("the program")]);
});

Deno.test("a folder under the build tools location comes first, and without it the SDK is asked for", async () => {
  const restore = `class Restore extends Runner { requiredTools() { return "nuget"; } execute() {} }`;
  await using project = await Project.create({
    "../share/nuget/NuGet.exe": "from the share",
    "bozorc.ts": bozorc(`bozo.buildToolsLocation("../share"); bozo.resolveDependenciesWith(Restore);`, restore),
  });
  project.env.PATH = project.home;
  await project.bozo("dependencies");
  assertEquals(await project.read("build/tools/nuget/NuGet.exe"), "from the share");

  await project.remove("../share");
  assertStringIncludes((await project.tryBozo("dependencies")).output, "Install the .NET SDK");
  assert(!await project.exists("build/tools/nuget"));
});
