import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";
import { csproj, slnx, withDotnet } from "./support.ts";

const COMPANY = 'Müller; "Söhne", $(Co) 100%3B \\';

const PRINTS_STAMPS = `using System.Reflection;
foreach (var assembly in new[] { Assembly.GetExecutingAssembly(), Assembly.LoadFrom(args[0]) })
    Console.WriteLine(string.Join("|", assembly.GetName().Version,
        assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion,
        assembly.GetCustomAttribute<AssemblyCompanyAttribute>()!.Company));
#if FIRST && SECOND
Console.WriteLine("both symbols");
#endif
`;

/** A project of the old style. It compiles against the running .NET, so that no targeting pack is needed. */
const OLD_PROJECT = `<Project ToolsVersion="15.0" xmlns="http://schemas.microsoft.com/developer/msbuild/2003">
  <PropertyGroup>
    <OutputType>Library</OutputType>
    <NoStdLib>true</NoStdLib>
    <AddAdditionalExplicitAssemblyReferences>false</AddAdditionalExplicitAssemblyReferences>
    <FrameworkPathOverride>$([System.IO.Path]::GetDirectoryName($(MSBuildToolsPath)))</FrameworkPathOverride>
    <GenerateTargetFrameworkAttribute>false</GenerateTargetFrameworkAttribute>
  </PropertyGroup>
  <PropertyGroup Condition=" '$(Configuration)|$(Platform)' == 'Debug|AnyCPU' ">
    <OutputPath>bin\\Debug\\</OutputPath>
  </PropertyGroup>
  <PropertyGroup Condition=" '$(Configuration)|$(Platform)' == 'Release|AnyCPU' ">
    <OutputPath>bin\\Release\\</OutputPath>
  </PropertyGroup>
  <ItemGroup>
    <Reference Include="$(MSBuildToolsPath)\\ref\\netstandard.dll" />
    <Compile Include="..\\build\\CommonAssemblyInfo.cs" />
  </ItemGroup>
  <Import Project="$(MSBuildToolsPath)\\Microsoft.CSharp.targets" />
</Project>`;

testWith("dotnet", "git", "unzip")(
  "the stamp reaches new and old projects, and a program is packed as a tool",
  async () => {
    await using project = withDotnet(
      await Project.create({
        "VERSION": "2.3",
        "bozorc.ts": bozorc(`bozo.project({ authors: ["From the facts <a@example.com>"], summary: "Prints; stamps" });
      bozo.withHook("build_number_version");
      bozo.prepare("common_assembly_info", (p) => p.companyName(${JSON.stringify(COMPANY)}));
      bozo.compileWith("msbuild", (m) => m.excludeProject("Broken").property("DefineConstants", "FIRST;SECOND"));
      bozo.packageWith("nuget", (p) => p.executable("App").license("MIT OR Apache-2.0").projectUrl("https://example.com/?a=1,2"));`),
        "All.slnx": slnx("App.csproj", "Old/Old.csproj", "Broken/Broken.csproj"),
        "Old/Old.csproj": OLD_PROJECT,
        "Broken/Broken.csproj": csproj("", "", '<Target Name="No" BeforeTargets="Build"><Error Text="no" /></Target>'),
      }),
    );
    // In the root, the project compiles build/CommonAssemblyInfo.cs along with all else.
    await project.run("dotnet", "new", "console", "-n", "App", "-o", ".", "--no-restore", "--no-update-check");
    await project.write({ "Program.cs": PRINTS_STAMPS });
    await project.commit();
    const commit = (await project.run("git", "rev-parse", "HEAD")).stdout.trim();
    project.env.BUILD_NUMBER = "41";

    await project.bozo("package");
    const { stdout } = await project.run(
      "dotnet",
      "bin/Release/net10.0/App.dll",
      project.path("Old/bin/Release/Old.dll"),
    );
    const stamp = `2.3.41.0|2.3.41+${commit}|${COMPANY}`;
    assertEquals(stdout.trim().split(/\r?\n/), [stamp, stamp, "both symbols"]);
    const nuspec = (await project.run("unzip", "-p", "dist/nuget/App.2.3.41.nupkg", "*.nuspec")).stdout;
    for (
      const text of [
        "<authors>From the facts</authors>",
        "<description>Prints; stamps</description>",
        '<license type="expression">MIT OR Apache-2.0</license>',
        "<projectUrl>https://example.com/?a=1,2</projectUrl>",
        '<packageType name="DotnetTool" />',
      ]
    ) assertStringIncludes(nuspec, text);

    for (const folder of ["obj", "Old/bin"]) await project.remove(folder);
    const again = await project.bozo("package");
    assertEquals(again.statuses, { common_assembly_info: "cached", msbuild: "cached", nuget: "cached" });
    assert(await project.exists("obj/project.assets.json") && await project.exists("Old/bin/Release/Old.dll"));
  },
);
