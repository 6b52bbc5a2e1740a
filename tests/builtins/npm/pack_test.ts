import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { npmVersion } from "../../../src/builtins/npm/npm_version.ts";
import { testWith } from "../../support/needs.ts";
import { manifest, npmProject, packedFiles, packedManifest } from "./support.ts";

const LONG = `${"long/".repeat(25)}ünï.txt`;

testWith("npm", "tar")(
  "the tarball has the build's version and no other package, beside a build into dist",
  async () => {
    const body = `
    bozo.compileWith("npm");
    bozo.packageWith("zip");
    bozo.packageWith("npm", (npm) => npm.label("pack"));
    bozo.packageWith("checksums");`;
    const fields = {
      name: "@scope/tool",
      bin: "run.sh",
      files: ["dist", "long"],
      scripts: { build: "mkdir -p dist && cp run.sh dist/a.js" },
    };
    await using project = await npmProject(body, fields, { VERSION: "2.1.0", "run.sh": "#!/bin/sh\n", [LONG]: "text" });
    await project.bozo("package", "--pre-release");
    const tarball = "dist/scope-tool-2.1.0-pre.tgz";
    assertEquals(await packedFiles(project, tarball), ["dist/a.js", LONG, "package.json", "run.sh"]);
    assertEquals((await packedManifest(project, tarball)).version, "2.1.0-pre");
    assertEquals(await project.read("package.json"), manifest(fields));
    assertStringIncludes((await project.run("tar", "tvzf", tarball, "package/run.sh")).stdout, "-rwxr-xr-x");

    const made = await project.list("dist");
    assertEquals(
      new Set(Object.values((await project.bozo("package", "--pre-release")).statuses)),
      new Set(["cached"]),
    );
    assertEquals(await project.list("dist"), made);
    await project.bozo("package", "--pre-release", "--verify");

    await project.run("npm", "install", "--prefix", "../user", "--no-audit", `./${tarball}`);
    assertEquals(await project.read(`../user/node_modules/@scope/tool/${LONG}`), "text");
  },
);

testWith("pnpm", "tar")("pnpm packs a member of its workspace, with the versions of the others filled in", async () => {
  const body = 'bozo.resolveDependenciesWith("npm"); bozo.packageWith("npm", (npm) => npm.cwd("packages/a"));';
  await using project = await npmProject(body, { version: undefined }, {
    "pnpm-workspace.yaml": "packages:\n  - packages/*\n",
    "packages/a/package.json": manifest({ name: "a", version: "3.0.0", dependencies: { b: "workspace:^" } }),
    "packages/b/package.json": manifest({ name: "b" }),
  });
  await project.bozo("package");
  assertEquals((await packedManifest(project, "dist/a-3.0.0.tgz")).dependencies, { b: "^1.0.0" });
});

testWith("npm")(
  "a version that npm cannot take is refused before compiling, and only by a build that packs",
  async () => {
    const body = 'bozo.compileWith("command", (c) => c.shell("touch compiled")); bozo.packageWith("npm");';
    await using project = await npmProject(body, {}, { VERSION: "1.2.3.4" });
    const run = await project.tryBozo("package");
    assertEquals(run.code, 2);
    assertStringIncludes(run.stderr, 'npm cannot take the version "1.2.3.4": it must be three numbers');
    assert(!await project.exists("compiled"));
    await project.bozo("compile");
  },
);

Deno.test("a VERSION that cannot be read is refused, and the package's own does not stand in for it", async () => {
  const body = 'bozo.compileWith("command", (c) => c.shell("exit 0")); bozo.packageWith("npm");';
  await using project = await npmProject(body, {}, { VERSION: "2.0.0\n3.0.0" });
  const run = await project.tryBozo("package");
  assertEquals(run.code, 2);
  assertStringIncludes(run.stderr, "VERSION has more than one line");
});

Deno.test("each rule of npm's versions is named", () => {
  assertEquals(["v1.2.3", "1.2.3-pre0123456+007"].map(npmVersion), ["1.2.3", "1.2.3-pre0123456+007"]);
  for (
    const [version, rule] of [
      ["1.2", "three numbers"],
      ["1.02.3", "start with 0"],
      ["1.2.3-ci.007", "start with 0"],
      ["1.2.3-a_b", "A-Z"],
      ["1.2.3-", "A-Z"],
      ["1.2.9007199254740992", "below 2^53"],
      [`1.2.3-${"a".repeat(256)}`, "256 characters"],
    ]
  ) assertThrows(() => npmVersion(version), Error, rule);
});
