import { assertEquals, assertStringIncludes } from "@std/assert";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";
import { assertFails } from "./support.ts";

const SHOW = `class Show extends Runner {
  execute() {
    const { GIT_HASH, GIT_HASH_FULL, BUILD_VERSION, BUILD_VERSION_FULL } = this.env;
    Deno.writeTextFileSync(this.root + "/../seen", JSON.stringify([GIT_HASH, GIT_HASH_FULL, BUILD_VERSION, BUILD_VERSION_FULL]));
  }
}`;

function withHooks(version, ...hooks) {
  const body = `${hooks.map((hook) => `bozo.withHook("${hook}");`).join("")} bozo.prepare(Show);`;
  return Project.create({ "bozorc.ts": bozorc(body, SHOW), ...version && { VERSION: version } });
}

async function seenBy(project, ...args) {
  await project.bozo("prepare", ...args);
  return JSON.parse(await project.read("../seen"));
}

async function committed(project) {
  await project.commit();
  const full = (await project.run("git", "rev-parse", "HEAD")).stdout.trim();
  return [full.slice(0, 7), full];
}

testWith("git")("git_commit_hashes sets the hashes, and a label under --pre-release", async () => {
  await using project = await withHooks("1.2.3+nightly", "git_commit_hashes");
  const hashes = await committed(project);
  assertEquals(await seenBy(project), [...hashes, "1.2.3+nightly", "1.2.3+nightly"]);
  assertEquals(await seenBy(project, "--pre-release"), [...hashes, "1.2.3+nightly", `1.2.3-pre${hashes[0]}+nightly`]);

  await project.remove("VERSION");
  assertEquals(await seenBy(project), [...hashes, null, null]);
});

Deno.test("without a commit only a pre-release stops", async () => {
  await using project = await withHooks("1.2.3", "git_commit_hashes");
  assertStringIncludes((await project.bozo("prepare")).output, "Git finds no commit");
  assertFails(await project.tryBozo("prepare", "--pre-release"), 1, "named after its commit");
});

testWith("git")("the server's build number becomes the patch, whichever hook comes first", async () => {
  const env = { GITHUB_ACTIONS: "true", GITHUB_RUN_NUMBER: "041", BUILD_NUMBER: "7" };
  for (const hooks of [["build_number_version", "git_commit_hashes"], ["git_commit_hashes", "build_number_version"]]) {
    await using project = await withHooks("1.2.3", ...hooks);
    const hashes = await committed(project);
    assertEquals(await seenBy(project, "--pre-release", { env }), [...hashes, "1.2.41", `1.2.41-pre${hashes[0]}`]);
  }
});

Deno.test("a laptop needs no build number, but a build server needs a whole one", async () => {
  await using project = await withHooks("1.2-beta", "build_number_version");
  assertEquals((await seenBy(project))[2], "1.2-beta");
  assertEquals((await seenBy(project, { env: { BUILD_NUMBER: "9" } }))[2], "1.2.9-beta");
  assertFails(await project.tryBozo("prepare", "--build-server"), 2, "Set the variable BUILD_NUMBER");
  assertFails(await project.tryBozo("prepare", { env: { BUILD_NUMBER: "1.0.7" } }), 2, '"1.0.7" is not a whole number');
  await project.write({ VERSION: "spring" });
  assertFails(await project.tryBozo("prepare", { env: { BUILD_NUMBER: "9" } }), 2, '"spring" has no patch');
});
