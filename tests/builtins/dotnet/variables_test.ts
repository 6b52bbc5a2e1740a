import { assert, assertEquals, assertNotEquals, assertStringIncludes } from "@std/assert";
import { buildInProcess } from "../../support/library.ts";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";
import { assertFails, csproj, withDotnet } from "./support.ts";

const PACK = bozorc('bozo.compileWith("msbuild"); bozo.packageWith("nuget");');

async function library(properties, items = "", files = {}) {
  const all = { "bozorc.ts": PACK, "Lib/Lib.csproj": csproj(properties, items), ".gitignore": "bin\nobj\n", ...files };
  return withDotnet(await Project.create(all));
}

/** Asserts which variables change the compiler's key, and which do not. */
async function assertKeyed(project, keyed, others) {
  const keyWith = async (env) => (await buildInProcess(project, { step: "compile", dryRun: true, env })).keys.msbuild;
  const plain = await keyWith({});
  for (const name of keyed) assertNotEquals(await keyWith({ [name]: "some" }), plain, name);
  assertEquals(await keyWith(Object.fromEntries(others.map((name) => [name, "some"]))), plain);
}

testWith("dotnet")("variables set the SDK's properties, in any letter case", async () => {
  await using project = await library("<VersionPrefix>2.0.0</VersionPrefix>", "", {
    "Lib/A.cs": "class A { void M() { int unused; } }",
    "package.json": '{ "description": "From the facts" }',
  });
  await project.bozo("package", { env: { VERSIONSUFFIX: "beta.1", description: "From a variable" } });
  assertEquals(await project.list("dist/nuget"), ["Lib.2.0.0-beta.1.nupkg"]);
  const { stdout } = await project.run("unzip", "-p", "dist/nuget/Lib.2.0.0-beta.1.nupkg", "Lib.nuspec");
  assertStringIncludes(stdout, "<description>From a variable<");
  assertFails(await project.tryBozo("compile", { env: { TreatWarningsAsErrors: "true" } }), 1, "error CS0168");
});

testWith("dotnet")(
  "a variable that the build's version overrules is a warning, and one can move the outputs",
  async () => {
    await using project = await library("", "", { VERSION: "1.2.3" });
    const env = { VersionSuffix: "beta", BaseOutputPath: "../out/" };
    const run = await project.bozo("package", { env });
    assertStringIncludes(run.output, "The variable VersionSuffix does not change the packages' version");
    await project.remove("out");
    assertEquals((await project.bozo("compile", { env })).statusOf("msbuild"), "cached");
    assert(await project.exists("out/Release/net10.0/Lib.dll"));
  },
);

testWith("dotnet")("properties are keyed, and what differs between machines is not", async () => {
  await using project = await library("<Product>$(Flavour)</Product>", "", {
    "Directory.Build.rsp": "-p:A=%FROM_RSP%",
  });
  await assertKeyed(project, ["FLAVOUR", "FROM_RSP", "version", "PackageId", "NoWarn", "ContinuousIntegrationBuild"], [
    ...["CI", "GITHUB_ACTIONS", "GITHUB_REF", "BUILD_NUMBER", "PACKAGE_TOKEN", "ImageVersion", "USERNAME", "DEBUG"],
    ...["container", "TARGETARCH", "LANGUAGE", "DOTNET_NOLOGO", "DOTNET_CLI_TELEMETRY_OPTOUT", "MinVerTagPrefix"],
  ]);
});

testWith("dotnet")("a versioning package's variables are keyed in a project that uses it", async () => {
  const volatile = ["GITHUB_ENV", "GITHUB_RUN_ID", "BUILD_BUILDNUMBER"];
  const cases = {
    "MinVer": [["MINVERBUILDMETADATA", "minvertagprefix"], ["GITHUB_REF"]],
    "Nerdbank.GitVersioning": [["PublicRelease", "BUILD_SOURCEBRANCH"], volatile],
    "GitVersion.MsBuild": [["CI_COMMIT_REF_NAME", "OUR_NUMBER"], [...volatile, "GitVersion_SemVer"]],
  };
  for (const [name, [keyed, others]] of Object.entries(cases)) {
    await using project = await library("", `<PackageReference Include="${name}" Version="1" />`, {
      "GitVersion.yml": "assembly-file-versioning-format: '{Major}.{env:OUR_NUMBER ?? 0}'",
    });
    await assertKeyed(project, keyed, others);
  }
});

testWith("dotnet", "git")(
  "Nerdbank.GitVersioning tells a release from a pull request in a detached checkout",
  async () => {
    await using project = await library("", '<PackageReference Include="Nerdbank.GitVersioning" Version="3.7.115" />', {
      "version.json": JSON.stringify({ version: "1.2", publicReleaseRefSpec: ["^refs/heads/main$"] }),
    });
    await project.commit();
    await project.run("git", "checkout", "-q", "--detach");
    const packed = async (GITHUB_REF) => {
      const env = { CI: "true", GITHUB_ACTIONS: "true", GITHUB_REF, GITHUB_ENV: `${project.sandbox}/github_env` };
      await project.bozo("package", { env });
      return (await project.list("dist/nuget")).join();
    };
    assertEquals(await packed("refs/heads/main"), "Lib.1.2.1.nupkg");
    assertStringIncludes(await packed("refs/pull/1/merge"), "Lib.1.2.1-g");
  },
);
