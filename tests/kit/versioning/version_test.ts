import { assertEquals, assertMatch, assertStringIncludes, assertThrows } from "@std/assert";
import { findVersion, Version } from "../../../src/api/version.ts";
import { nextVersion, planVersionChange } from "../../../src/kit/versioning/set_version.ts";
import { editFiles } from "../../../src/kit/versioning/text_edits.ts";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";
import { ENCODINGS, savedAs } from "../../support/saved_forms.ts";

/** `@@` stands where the project's version does; each `1.2.3` is another's, and must stay. */
const HOLDERS = {
  "VERSION": " v@@ \n\n",
  "deno.jsonc": '{\n\t// "version": "1.2.3", café\n\t"tasks": { "version": "1.2.3" },\n\t"version"  :"@@",\n}',
  "package.json": '{"dependencies":{"a":"1.2.3"},"x":[{"version":"1.2.3"}],"version":"@@"}\n',
  "package-lock.json": '{"version":"@@","packages":{"":{"version":"@@"},"node_modules/a":{"version":"1.2.3"}}}',
  "src/App/App.csproj": `<Project>\n<PropertyGroup Condition="'$(A)' > '1'">\n<!-- <Version>1.2.3</Version> -->
<Version> @@ </Version></PropertyGroup>
<ItemGroup><PackageReference Include="A"><Version>1.2.3</Version></PackageReference></ItemGroup></Project>`,
  "Directory.Build.props": "<Project><PropertyGroup><VersionPrefix>@@</VersionPrefix></PropertyGroup></Project>",
  "pom.xml": "<project><parent><version>1.2.3</version></parent><version>@@</version></project>",
  "Cargo.toml": '[package]\nname = "app"\nversion = "@@" # ours\n\n[dependencies.a]\nversion = "1.2.3"\n',
  "Cargo.lock": '[[package]]\nname = "a"\nversion = "1.2.3"\n\n[[package]]\nname = "app"\nversion = "@@"\n',
  "pyproject.toml": "[project]\nversion = '@@'\n[tool.other]\nversion = '1.2.3'\n",
  "lib/app/version.rb": "module App\n  VERSION = '@@'.freeze\n  API_VERSION = '1.2.3'\nend\n",
  "Gemfile.lock": "PATH\n  remote: .\n  specs:\n    app (@@)\n\nGEM\n  specs:\n    other (1.2.3)\n",
  "CMakeLists.txt": "cmake_minimum_required(VERSION 1.2.3)\nproject(app\n  VERSION @@ LANGUAGES C)\n",
  "examples/Demo.csproj": "<Project><PropertyGroup><Version>1.2.3</Version></PropertyGroup></Project>",
  "inner/VERSION": "1.2.3\n",
  "inner/Inner.csproj": "<Project><PropertyGroup><Version>1.2.3</Version></PropertyGroup></Project>",
};

const holding = (version) => savedAs((text) => text.replaceAll("@@", version), HOLDERS);

async function setVersion({ root }, next) {
  const change = { current: findVersion(root), next, date: "2026-05-04", buildFiles: [], exclude: [] };
  const { files, warnings } = await planVersionChange(root, change);
  editFiles(root, files);
  return warnings;
}

Deno.test("every holder gets the version, and no other byte changes, however the file was saved", async () => {
  const mixed = (text) => new TextEncoder().encode(text.replace("\n", "\r\n"));
  for (const [form, save] of Object.entries({ ...ENCODINGS, mixed })) {
    await using project = await Project.create(savedAs(save, holding("1.2.3")));
    assertEquals(await setVersion(project, "1.10.0"), []);
    for (const [file, bytes] of Object.entries(savedAs(save, holding("1.10.0")))) {
      assertEquals(await Deno.readFile(project.path(file)), bytes, `${file} with ${form}`);
    }
  }
});

Deno.test("a release is cut: the build file, the changelog, and a warning for a file that disagrees", async () => {
  const buildFile = (version) =>
    `const pin = (tool) => tool.version('0.9.1');\nexport default (b) => b.version('${version}');`;
  const files = {
    "bozorc.ts": buildFile("0.9.1"),
    "package.json": '{ "version": "0.0.0" }',
    "CHANGELOG.md": "# Changes\r\n\r\n## Unreleased\r\n\r\n- New.\r\n",
  };
  await using project = await Project.create(files);
  await Deno.chmod(project.path("bozorc.ts"), 0o775);

  const dry = await project.bozo("version", "minor", "--dry-run");
  assertStringIncludes(dry.stderr, "Would write bozorc.ts\nWould write CHANGELOG.md\n");
  assertEquals((await project.bozo("version")).stdout, "0.9.1\n");

  const run = await project.bozo("-C", "project", "version", "minor", { cwd: project.sandbox });
  assertEquals(run.stdout, "0.10.0\n");
  assertStringIncludes(run.stderr, "warning: package.json holds 0.0.0, not 0.9.1, and was left as it is");
  assertEquals(await project.read("bozorc.ts"), buildFile("0.10.0"));
  assertEquals((await Deno.stat(project.path("bozorc.ts"))).mode & 0o777, 0o775);
  assertMatch(
    await project.read("CHANGELOG.md"),
    /^# Changes\r\n\r\n## 0\.10\.0 - \d{4}-\d\d-\d\d\r\n\r\n- New\.\r\n$/,
  );
  assertEquals(await project.list(), Object.keys(files).sort());
});

Deno.test("if one file cannot be written, none changes", async () => {
  const files = {
    "VERSION": "1.0.0\n",
    "package.json": '{ "version": "1.0.0" }',
    "History.md": "## Unreleased\n- a\n",
  };
  await using project = await Project.create(files);
  await Deno.chmod(project.path("History.md"), 0o444);

  const run = await project.tryBozo("version", "major");
  assertEquals([run.code, run.stdout], [1, ""]);
  assertStringIncludes(run.stderr, "Cannot write History.md: it is read-only");
  assertEquals(await project.list(), Object.keys(files).sort());
  for (const [file, text] of Object.entries(files)) assertEquals(await project.read(file), text);
});

Deno.test("a version that the build file works out is not half set", async () => {
  await using project = await Project.create({
    "bozorc.ts": bozorc('bozo.version([1, 0, 0].join("."));'),
    "package.json": '{ "version": "1.0.0" }',
  });
  const run = await project.tryBozo("version", "patch");
  assertEquals(run.code, 2);
  assertStringIncludes(run.stderr, '"1.0.0" is not written out in the build file');
  assertEquals(await project.read("package.json"), '{ "version": "1.0.0" }');
});

Deno.test("a linked VERSION stays a link, and a version in any format can be replaced", async () => {
  await using project = await Project.create({ "meta/number": "Spring 2026\n" });
  await Deno.symlink("meta/number", project.path("VERSION"));
  await setVersion(project, "1.0.0");
  assertEquals(await project.read("meta/number"), "1.0.0\n");
  assertEquals(await Deno.readLink(project.path("VERSION")), "meta/number");
});

testWith("cargo")("Cargo accepts a workspace and its lock file after the change", async () => {
  await using project = await Project.create({
    "VERSION": "0.1.0",
    "Cargo.toml": '[workspace]\nmembers = ["a", "b"]\nresolver = "2"\n\n[workspace.package]\nversion = "0.1.0"\n',
    "a/Cargo.toml": '[package]\nname = "a"\nversion.workspace = true\n',
    "b/Cargo.toml": '[package]\nname = "b"\nversion = "0.1.0"\n',
    "a/src/lib.rs": "",
    "b/src/lib.rs": "",
  });
  const env = { RUSTUP_HOME: Deno.env.get("RUSTUP_HOME") ?? `${Deno.env.get("HOME")}/.rustup` };
  await project.run("cargo", "generate-lockfile", "--offline", { env });
  await setVersion(project, "0.2.0-rc.1");
  const { stdout } = await project.run("cargo", "metadata", "--locked", "--offline", "--format-version=1", { env });
  assertEquals(JSON.parse(stdout).packages.map(({ version }) => version), ["0.2.0-rc.1", "0.1.0"]);
});

Deno.test("the next version follows semantic versioning, and anything else is refused", () => {
  const next = (request, text = "v1.2.3") =>
    nextVersion(request, () => ({ version: new Version(text), source: "VERSION" }));
  assertEquals(["major", "minor", "patch", "v3.0.0-rc.1"].map((word) => next(word)), [
    "2.0.0",
    "1.3.0",
    "1.2.4",
    "3.0.0-rc.1",
  ]);
  assertEquals(next("patch", "1.2.3-beta.2"), "1.2.3");
  assertEquals(assertThrows(() => next("minr")).remedy, 'Did you mean "minor"?');
  assertThrows(() => next("1.2"), Error, '"1.2" is not a semantic version');
  assertThrows(() => next("patch", "1.2.3.4"), Error, '"1.2.3.4" in VERSION is not a semantic version');
});
