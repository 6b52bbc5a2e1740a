import { assertEquals, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";
import { assertFails, csproj, edit, slnx, withDotnet } from "./support.ts";

testWith("dotnet", "unzip")("a library is packed with no other runner, and restored from that feed", async (t) => {
  await using library = withDotnet(await Project.create({ "bozorc.ts": bozorc('bozo.packageWith("nuget");') }));
  await library.run("dotnet", "new", "classlib", "-n", "Own.Library", "--no-restore", "--no-update-check");
  await library.write({
    "All.slnx": slnx("Own.Library/Own.Library.csproj"),
    "Directory.Build.props": '<Project><Import Project="$(SolutionDir)version.props" /></Project>',
    "version.props": "<Project><PropertyGroup><Version>1.0.0</Version></PropertyGroup></Project>",
  });
  await library.bozo("package");
  assertEquals(await library.list("dist/nuget"), ["Own.Library.1.0.0.nupkg"]);

  await using project = withDotnet(
    await Project.create({
      "bozorc.ts": bozorc(
        `bozo.resolveDependenciesWith("nuget", (n) => n.source(${JSON.stringify(library.path("dist/nuget"))}));
      bozo.compileWith("msbuild", (m) => m.warningsAsErrors());`,
      ),
      "App/App.csproj": csproj(
        "<RestorePackagesWithLockFile>true</RestorePackagesWithLockFile>",
        '<PackageReference Include="Own.Library" Version="1.0.0" />',
      ),
      "App/App.cs":
        "public class App : Own.Library.Class1 { public void Fail(System.Exception e) { try { } catch (System.Exception x) { throw x; } } }",
    }),
  );
  const packages = project.env.NUGET_PACKAGES = join(project.sandbox, "packages");

  await t.step("the lock file that the first restore writes causes no second one", async () => {
    await project.bozo("dependencies");
    assertStringIncludes(await project.read("App/packages.lock.json"), "Own.Library");
    assertEquals((await project.bozo("dependencies")).statusOf("nuget"), "cached");
  });

  await t.step("a package that was deleted comes back, and an analyzer's warning fails the build", async () => {
    await Deno.remove(packages, { recursive: true });
    const run = await project.tryBozo("compile");
    assertEquals(run.statusOf("nuget"), "ran");
    assertFails(run, 1, "error CA2200");
  });

  await t.step("what an editor restored in between is not trusted", async () => {
    await edit(project, "App/obj/project.assets.json", "Own.Library/1.0.0", "Own.Library/0.9.0");
    const run = await project.bozo("dependencies", "--dry-run");
    assertStringIncludes(run.runner("nuget").reason, "what is restored");
  });

  await t.step("a build server refuses a lock file that is out of date", async () => {
    await edit(project, "App/App.csproj", 'Version="1.0.0"', 'Version="[1.0.0]"');
    assertFails(await project.tryBozo("dependencies", "--build-server"), 1, "NU1004");
  });
});
