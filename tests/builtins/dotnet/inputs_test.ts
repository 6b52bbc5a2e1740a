import { assert, assertEquals, assertNotEquals, assertStringIncludes } from "@std/assert";
import { dirname } from "@std/path";
import { areBoundToFolder } from "../../../src/builtins/dotnet/folder_binding.ts";
import { Workspace } from "../../../src/builtins/dotnet/workspace.ts";
import { findFiles } from "../../../src/files/find_files.ts";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";
import { csproj, edit, withDotnet } from "./support.ts";

const COMPILE = bozorc('bozo.compileWith("msbuild");');

async function predict(project, options = {}) {
  return (await project.bozo("compile", "--dry-run", options)).runner("msbuild");
}

testWith("dotnet", "git")("the compiler's key covers what project files name, and nothing else", async () => {
  await using project = withDotnet(
    await Project.create({
      "bozorc.ts": COMPILE,
      "src/App/App.csproj": csproj(
        "<AssemblyOriginatorKeyFile>$(Top)keys\\app.snk</AssemblyOriginatorKeyFile><Product>$(FLAVOUR)</Product>",
        '<Compile Include="$(Top)shared\\**\\*.cs" /><None Include="../../../beside.txt" />' +
          '<Reference Include="V" HintPath="$(Top)vendor/bin/Release/V.dll" /><None Include="bin/Release/App.xml" />',
      ),
      "src/Directory.Build.props": `<Project>
      <Import Project="$([MSBuild]::GetPathOfFileAbove('Directory.Build.props', '$(MSBuildThisFileDirectory)../'))" />
    </Project>`,
      "Directory.Build.props": `<Project>
      <PropertyGroup><Top>$(MSBuildThisFileDirectory)</Top></PropertyGroup><Import Project="eng/*.props" />
    </Project>`,
      "keys/app.snk": "one",
    }),
  );
  let { key } = await predict(project);
  const read = [
    "keys/app.snk",
    "vendor/bin/Release/V.dll",
    "shared/deep/A.cs",
    "../beside.txt",
    "eng/more.props",
    ".editorconfig",
    "src/App/obj.cs",
  ];
  for (const path of read) {
    await project.write({ [path]: "<Project />" });
    const before = key;
    ({ key } = await predict(project));
    assertNotEquals(key, before, path);
  }
  await project.write({ "docs/a.md": "", "src/App/bin/Debug/App.dll": "", "src/App/obj/x64/Debug/App.dll": "" });
  assertEquals((await predict(project, { env: { UNRELATED: "1" } })).key, key);
  assertNotEquals((await predict(project, { env: { FLAVOUR: "1" } })).key, key);
  await project.commit();
  assertNotEquals((await predict(project)).key, key, "the SDK puts the commit into every assembly");
});

testWith("dotnet")("a project with a step of its own is cached only once its outputs are named", async () => {
  await using project = withDotnet(
    await Project.create({
      "bozorc.ts": COMPILE,
      "App/App.csproj": csproj(
        "",
        "",
        '<Target Name="Notes" AfterTargets="Build"><Exec Command="cp ../a ../b" /></Target>',
      ),
    }),
  );
  assertStringIncludes((await predict(project)).reason, "declares no inputs");

  await project.write({ "bozorc.ts": bozorc('bozo.compileWith("msbuild", (m) => m.outputs("b"));') });
  const keys = new Set([(await predict(project)).key]);
  for (const path of ["a", "../Directory.Build.props"]) {
    await project.write({ [path]: "<Project />" });
    keys.add((await predict(project)).key);
  }
  assertEquals(keys.size, 3);
});

testWith("dotnet", "git")("the checkout's folder is in the key only where it is in the result", async () => {
  await using project = withDotnet(await Project.create({ "bozorc.ts": COMPILE }));
  const cases = [
    [false, csproj("", '<AssemblyMetadata Include="Team" Value="Core" />')],
    [true, csproj("", '<AssemblyMetadata Include="Folder" Value="$(MSBuildProjectDirectory)" />')],
    [true, csproj("<DeterministicSourcePaths>false</DeterministicSourcePaths>")],
    [true, csproj("<PathMap>$(MSBuildProjectDirectory)=/src</PathMap>")],
    [true, csproj("", '<PackageReference Include="Verify.NUnit" Version="28.0.0" />')],
    [true, csproj().replace(".Sdk", ".Sdk.Web")],
  ];
  for (const [bound, text] of cases) {
    await project.write({ "App/App.csproj": text });
    const { key } = await predict(project);
    await Deno.rename(project.root, project.root += "x");
    assertEquals((await predict(project)).key !== key, bound, text);
  }

  await project.remove("App");
  await project.write({ "Lib/Lib.fsproj": csproj() });
  const { key } = await predict(project);
  await Deno.rename(project.root, project.root += ",");
  assertNotEquals((await predict(project)).key, key, "F# cannot map a folder with a comma");

  await project.commit();
  const keys = [];
  for (const url of ["https://me@example.com/a/b.git", "git@example.com:a/b", "https://example.com/fork/b"]) {
    await project.run("git", "config", "remote.origin.url", url);
    keys.push((await predict(project)).key);
  }
  assertEquals(keys.map((key) => key === keys[0]), [true, true, false], "Source Link names the remote");
});

testWith("dotnet")("a web service is shared between folders, until it has Razor files or static assets", async () => {
  await using project = withDotnet(
    await Project.create({
      "bozorc.ts": bozorc('bozo.resolveDependenciesWith("nuget"); bozo.compileWith("msbuild");'),
      "Api/Api.csproj": csproj("<ImplicitUsings>enable</ImplicitUsings>").replace(".Sdk", ".Sdk.Web"),
      "Api/Program.cs": "WebApplication.Create(args).Run();",
    }),
  );
  await project.bozo("compile");
  const built = findFiles(project.root, ["Api/bin"]);
  assert(built.length > 0);
  for (const path of built) {
    assert(!(await project.read(path)).replaceAll("\0", "").includes(project.sandbox), path);
  }
  await Deno.rename(project.root, project.root += "x");
  assertEquals((await project.bozo("compile")).statusOf("msbuild"), "cached");

  for (const path of ["Api/wwwroot/a.css", "Api/Pages/A.cshtml"]) {
    await project.write({ [path]: "" });
    assertStringIncludes((await predict(project)).reason, "the project's folder", path);
    await project.remove(dirname(path));
  }
  const api = new Workspace(project.root, {}).project(project.path("Api/Api.csproj"), {});
  await edit(
    project,
    "Api/obj/project.assets.json",
    '"libraries": {',
    '$& "Ui/1.0.0": { "files": ["staticwebassets/a.css"] }',
  );
  assert(areBoundToFolder([api], project.root, true), "a package brings assets");
});

testWith("dotnet")("projects that list more files than a call takes arguments are keyed", async () => {
  const listing = csproj("", `<Compile Include="${Array.from({ length: 70_000 }, (_, i) => `${i}.cs`).join(";")}" />`);
  await using project = await Project.create({ "bozorc.ts": COMPILE, "A/A.csproj": listing, "B/B.csproj": listing });
  assertStringIncludes((await predict(project)).reason, "no stored result");
});
