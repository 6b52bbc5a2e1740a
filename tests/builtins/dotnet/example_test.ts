import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { DELIMITER, join } from "@std/path";
import { locate, testWith } from "../../support/needs.ts";
import { Project } from "../../support/project.ts";
import { assertFails, edit, processesOf, withDotnet } from "./support.ts";

const ALL_CACHED = {
  nuget: "cached",
  common_assembly_info: "cached",
  msbuild: "cached",
  nunit: "cached",
  "nuget-2": "cached",
};

testWith("dotnet", "git", "unzip")("the .NET example", async (t) => {
  await using project = withDotnet(await Project.copyOf("examples/dotnet"));
  await project.commit();
  const commit = (await project.run("git", "rev-parse", "HEAD")).stdout.trim();
  const version = `1.0.0-pre${commit.slice(0, 7)}`;
  const library = "Project/bin/Release/net10.0/Project.dll";

  await t.step("is restored, stamped, compiled, tested and packed, and leaves no server", async () => {
    const run = await project.bozo("package", "--pre-release");
    assertEquals(await processesOf(project), []);
    assertEquals(run.runner("nunit").tests.passed, 3);
    assertStringIncludes(await project.read(library), `${version}+${commit}`);
    assertEquals(await project.list("dist/nuget"), [`Project.${version}.nupkg`, `Project.Testing.${version}.nupkg`]);
    const nuspec = await project.run("unzip", "-p", `dist/nuget/Project.Testing.${version}.nupkg`, "*.nuspec");
    assertStringIncludes(nuspec.stdout, `<dependency id="Project" version="${version}"`);
    assertEquals((await project.run("git", "status", "--porcelain")).stdout, "");
  });

  await t.step("is cached the next time, with its test results, and starts no dotnet", async () => {
    const run = await project.bozo("package", "--pre-release", "--verbose");
    assertEquals(run.statuses, ALL_CACHED);
    assertEquals(run.runner("nunit").tests.passed, 3);
    assert(!/dotnet --(version|list)/.test(run.output), run.output);
  });

  const firstLibrary = await Deno.readFile(project.path(library));

  await t.step("is cached in a clone, whose tests then find the sources there", async () => {
    const clone = join(project.sandbox, "a=b");
    await project.run("git", "clone", "-q", ".", clone);
    await project.remove(".");
    project.root = clone;
    assertEquals((await project.bozo("package", "--pre-release")).statuses, { ...ALL_CACHED, nuget: "ran" });
    for (const path of [library, "Project/obj/project.assets.json", "Project/obj/Release/net10.0/Project.dll"]) {
      assert(await project.exists(path), path);
    }

    await edit(project, "bozorc.ts", '"Project.Tests")', '"Project.Tests").exclude("Slow").coverage()');
    const run = await project.bozo("test", "--pre-release");
    assertEquals([run.statuses.msbuild, run.runner("nunit").tests.coverage], ["cached", 100]);
  });

  await t.step("misses when a file that governs the build changes", async () => {
    const predict = async (options = {}) =>
      (await project.bozo("test", "--pre-release", "--dry-run", options)).statuses;
    const props = await project.read("Directory.Build.props");
    const changes = {
      "Project/packages.lock.json": "{}",
      "global.json": "{}",
      "NuGet.Config": "<configuration />",
      "../Directory.Build.targets": "<Project />",
      "Directory.Build.props": props.replace("<Nullable>enable", "<Nullable>disable"),
    };
    for (const [path, text] of Object.entries(changes)) {
      await project.write({ [path]: text });
      const { nuget, msbuild, nunit } = await predict();
      assertEquals([path, nuget, msbuild, nunit], [path, "skipped", "skipped", "skipped"]);
      await project.remove(path);
    }
    await project.write({ "Directory.Build.props": props, "README.md": "Read by no compiler, but perhaps by a test" });
    assertEquals((await predict()).msbuild, "cached");

    const other = join(project.sandbox, "other-dotnet");
    await Deno.mkdir(join(other, "sdk", "10.0.999"), { recursive: true });
    await Deno.copyFile(await Deno.realPath(locate("dotnet")), join(other, "dotnet"));
    const run = await project.bozo("compile", "--pre-release", "--dry-run", {
      env: { PATH: other + DELIMITER + project.env.PATH },
    });
    assertStringIncludes(run.runner("nuget").reason, "the .NET SDK");
  });

  await t.step("builds the same library after a move, where a broken test fails the build", async () => {
    const moved = join(project.sandbox, "moved, it's #1 [새] = 50%");
    await Deno.rename(project.root, moved);
    project.root = moved;
    await edit(project, "Project.Tests/GreeterTests.cs", "Good evening", "Good night");
    await edit(project, "Project.Tests/GreeterTests.cs", /}\s*$/, '[Test, Category("Slow")] public void Slow() {} }');
    const run = await project.tryBozo("test", "--pre-release");
    assertFails(run, 1, "1 test failed");
    const { passed, failures: [failure], coverage } = run.runner("nunit").tests;
    assertEquals([passed, failure.file, failure.line], [2, "Project.Tests/GreeterTests.cs", 13]);
    assertMatch(failure.message, /Good evening/);
    assertEquals([run.statuses.msbuild, coverage], ["ran", 100]);
    assertEquals(await Deno.readFile(project.path(library)), firstLibrary);
  });
});
