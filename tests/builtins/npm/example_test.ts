import { assertEquals, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";
import { packedFiles } from "./support.ts";

testWith("npm", "tar")("the npm example builds, is cached wherever it lies, and fails on a breaking edit", async () => {
  await using project = await Project.copyOf("examples/npm", { name: "a #1 [100%] 프로젝트" });
  const first = await project.bozo("package", "--build-server");
  assertStringIncludes(first.stdout, "npm ci");
  assertStringIncludes(first.stdout, "2 passed, 0 failed, 100% of lines covered");
  assertEquals(await packedFiles(project, "dist/slugify-example-1.0.0.tgz"), ["dist/slugify.js", "package.json"]);

  const second = await project.bozo("package", "--build-server");
  assertEquals(Object.values(second.statuses), ["cached", "cached", "cached", "cached"]);
  assertEquals(second.runner("npm-3").tests, first.runner("npm-3").tests);

  await project.remove("dist");
  await Deno.rename(project.root, project.root = join(project.sandbox, "moved"));
  const moved = await project.bozo("package");
  assertEquals(Object.values(moved.statuses), ["ran", "cached", "cached", "cached"]);
  assertEquals(await project.list("dist"), ["slugify-example-1.0.0.tgz", "slugify.js"]);

  await project.write({ "src/slugify.js": (await project.read("src/slugify.js")).replace('"NFD"', '"NFC"') });
  const broken = await project.tryBozo("package");
  assertEquals(broken.code, 1);
  assertStringIncludes(broken.stderr, "drops accents at test/slugify.test.js:10");
  assertStringIncludes(broken.stderr, "+ 'crème'");
  assertEquals(await project.list("dist"), ["slugify.js"]);
});

testWith("npm")("what npm init makes is installed and packed, and its lack of tests is named", async () => {
  await using project = await Project.create();
  await project.run("npm", "init", "--yes");
  const body = 'bozo.resolveDependenciesWith("npm"); bozo.compileWith("npm"); bozo.packageWith("npm");';
  await project.write({ "bozorc.ts": bozorc(body) });
  assertStringIncludes((await project.bozo("package", "--build-server")).output, 'has no "build" script');
  assertEquals(await project.list("dist"), ["project-1.0.0.tgz"]);

  await project.write({ "bozorc.ts": bozorc('bozo.testWith("npm");') });
  const run = await project.tryBozo("test");
  assertEquals(run.code, 1);
  assertStringIncludes(run.stderr, 'No test ran: the "test" script is the placeholder of "npm init"');
});
