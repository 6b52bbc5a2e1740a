import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { toFileUrl } from "@std/path";
import { testWith } from "../../support/needs.ts";
import { addRemote, gitSays, refused, releaseProject } from "./support.ts";

const RELEASE = ["publish", "--build-server"];

function taggedProject(settings = "") {
  return releaseProject(
    `bozo.publishWith("file_copy", (f) => f.destination("../out"));
     bozo.publishWith("command", (c) => c.shell('test -z "$BROKEN"').label("upload"));
     bozo.withHook("git_tag_release", (t) => t${settings});`,
    { "made/a.txt": "a" },
  );
}

const refsOf = (project, remote) =>
  gitSays(project, "-C", remote, "for-each-ref", "--format=%(refname) %(*objectname)");

testWith("git")("a shallow clone with no identity pushes the tag alone, and only after everything is out", async () => {
  await using project = await taggedProject();
  await project.commit();
  const remote = await addRemote(project);
  const clone = { cwd: "../clone" };
  await project.run(
    "git",
    "clone",
    "-q",
    "--depth=1",
    "-c",
    "push.followTags=true",
    "-c",
    "user.useConfigOnly=true",
    toFileUrl(remote).href,
    "../clone",
  );
  await project.run(
    "git",
    "-c",
    "user.name=T",
    "-c",
    "user.email=t@example.com",
    "tag",
    "-am",
    "Private",
    "private",
    clone,
  );

  assertStringIncludes((await project.bozo("publish", clone)).output, "Not tagging: that takes --build-server");
  assertStringIncludes((await project.bozo(...RELEASE, "--only", "file_copy", clone)).output, "left out upload");
  await refused(project, [...RELEASE, { ...clone, env: { BROKEN: "1" } }], 1, "Not published:\n  upload");
  assertEquals(await refsOf(project, remote), "refs/heads/main");

  await project.bozo(...RELEASE, clone);
  const refs = `refs/heads/main \nrefs/tags/rel-1.0.0 ${await gitSays(project, "rev-parse", "HEAD")}`;
  assertEquals(await refsOf(project, remote), refs);
  assertStringIncludes((await project.bozo(...RELEASE)).output, "The tag rel-1.0.0 is already at origin");
  assertEquals(await refsOf(project, remote), refs);
});

testWith("git")("a failed push is finished by the retry", async () => {
  await using project = await taggedProject('.pattern("v{version}")');
  const remote = await addRemote(project);
  await project.write({ "../remote.git/hooks/pre-receive": "#!/bin/sh\necho closed today; exit 1\n" });
  await refused(project, RELEASE, 1, "closed today", "Published:\n  file_copy");

  await project.remove("../remote.git/hooks/pre-receive");
  await project.bozo(...RELEASE);
  assertEquals(await gitSays(project, "-C", remote, "tag"), "v1.0.0");
});

testWith("git")("what would keep the tag from being right stops the release before anything is sent", async () => {
  await using project = await taggedProject();
  const stops = async (code, words) => {
    await refused(project, [...RELEASE, { env: { GIT_CEILING_DIRECTORIES: project.sandbox } }], code, words);
    assert(!await project.exists("../out"));
  };
  await project.bozo("package", "--build-server");
  await stops(2, "cannot be tagged: not a git repository");
  await project.remove("dist");
  await project.run("git", "init", "-q", "-b", "main");
  await stops(2, "the repository has no commit");
  await project.remove("dist");
  await project.commit();
  await stops(2, 'no git remote "origin"');

  await project.write({ ".gitignore": "dist\n" });
  await addRemote(project);
  await project.write({ "made/a.txt": "changed", "한 글.txt": "new" });
  await stops(1, 'not committed: "made/a.txt", "한 글.txt"');

  await project.run("git", "tag", "rel-1.0.0");
  await project.commit();
  await stops(1, 'The tag "rel-1.0.0" in this checkout is on');
  await project.run("git", "push", "-q", "origin", "rel-1.0.0");
  await project.run("git", "tag", "-d", "rel-1.0.0");
  await stops(1, 'The tag "rel-1.0.0" at origin is on');

  await project.write({ "VERSION": "1.0.1" });
  await project.commit();
  await project.run("git", "remote", "set-url", "--push", "origin", "../gone.git");
  await stops(1, "git push failed");
  await project.write({ "VERSION": "1.0 final" });
  await stops(2, '"rel-1.0 final" cannot be the name of a git tag');
});

testWith("git")("without the git program only the tag is refused", async () => {
  await using project = await releaseProject("");
  await project.write({ "bozorc.ts": `export default (bozo) => bozo.withHook("git_tag_release");` });
  const env = { PATH: project.home };
  await project.bozo("package", "--build-server", { env });
  await refused(project, [...RELEASE, { env }], 2, "git is not installed");
});

testWith("git")("what the build writes does not make the tree dirty, unless git tracks it", async () => {
  await using project = await releaseProject(
    `bozo.compileWith("command", (c) => c.shell("echo a > made.txt").inputs("VERSION").outputs("made.txt"));
     if (bozo.params.edit) bozo.compileWith("command", (c) => c.shell("echo b > made/a.txt"));
     bozo.withHook("git_tag_release");`,
    { "made/a.txt": "a" },
  );
  const remote = await addRemote(project);
  await project.bozo(...RELEASE);
  assertEquals(await gitSays(project, "-C", remote, "tag"), "rel-1.0.0");
  for (const _ of [1, 2]) await project.bozo(...RELEASE, "--summary", "reports/summary.json");
  await project.remove("reports");
  await refused(project, [...RELEASE, "-p", "edit=1"], 1, 'not committed: "made/a.txt"\n');
});
