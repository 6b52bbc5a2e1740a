import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { placeFile } from "../../../src/builtins/release/target_folder.ts";
import { shortName } from "../../../src/files/hash.ts";
import { testWith } from "../../support/needs.ts";
import { nupkg, refused, releaseFile, releaseProject, statesOf } from "./support.ts";

const COPY = `bozo.publishWith("file_copy", (f) => f.directory("dist").destination("../out"));`;

Deno.test("files are copied once, a retry sends what is missing, and other content is refused", async () => {
  await using project = await releaseProject(
    `bozo.publishWith("file_copy", (f) => f.files("!*.log").destination("../out/{version}"));`,
    { "made/run [1] 한글.sh": "#!/bin/sh\n", "made/docs/a.txt": "a", "made/empty": "", "made/x.log": "x" },
    { name: "a #1 100% [x]" },
  );
  await project.bozo("publish");
  assertEquals(await project.list("../out/1.0.0"), ["docs", "empty", "run [1] 한글.sh"]);
  await project.run(project.path("../out/1.0.0/run [1] 한글.sh"));

  await project.rename("../out/1.0.0/docs/a.txt", `../out/1.0.0/docs/.bozo-${shortName("a.txt")}-0123abcd.part`);
  assertEquals(statesOf(await project.bozo("publish"), "file_copy"), {
    "dist/docs/a.txt": "sent",
    "dist/empty": "present",
    "dist/run [1] 한글.sh": "present",
  });
  assertEquals(await project.list("../out/1.0.0/docs"), ["a.txt"]);

  await project.write({ "made/docs/a.txt": "b", "made/_new": "new" });
  await refused(project, ["publish"], 1, 'already has "a.txt", with other content');
  assertEquals(await project.read("../out/1.0.0/docs/a.txt"), "a");
  assert(!await project.exists("../out/1.0.0/_new"));
});

Deno.test("a repacked package counts as done, unless a checksum goes out with it", async () => {
  const first = await nupkg();
  await using project = await releaseProject(COPY, { "../out/a.nupkg": first, "made/a.nupkg": await nupkg() });
  assertEquals(statesOf(await project.bozo("publish"), "file_copy"), { "dist/a.nupkg": "present" });
  assertEquals(await Deno.readFile(project.path("../out/a.nupkg")), first);

  await project.write({ "made/SHA256SUMS": "0123  a.nupkg\n" });
  await refused(project, ["publish"], 1, 'already has "a.nupkg"');
});

testWith("gpg", "gpgconf")("a signature that was made earlier counts as done only if it is good", async () => {
  await using project = await releaseProject(COPY, { "made/a.txt": "a", "../out/a.txt": "a" });
  const gpg = (...args) => project.run("gpg", "--batch", "--yes", "--armor", ...args);
  try {
    await gpg("--passphrase", "", "--quick-generate-key", "test@example.com", "ed25519");
    await gpg("--digest-algo", "SHA512", "--detach-sign", "made/a.txt");
    await gpg("--digest-algo", "SHA256", "--detach-sign", "../out/a.txt");
    assertEquals(statesOf(await project.bozo("publish"), "file_copy")["dist/a.txt.asc"], "present");

    await gpg("--output", "../out/a.txt.asc", "--detach-sign", "VERSION");
    await refused(project, ["publish"], 1, 'already has "a.txt.asc"');
  } finally {
    await project.run("gpgconf", "--kill", "all");
  }
});

Deno.test("a file that takes the name during the copy is not replaced", async () => {
  await using project = await releaseProject("", { "out/a.txt": "theirs" });
  await assertRejects(() => placeFile(project.path("out"), "a.txt", new Uint8Array(1)), Error, "appeared");
  assertEquals([await project.list("out"), await project.read("out/a.txt")], [["a.txt"], "theirs"]);
});

Deno.test("a folder of many files takes one line", async () => {
  const files = Object.fromEntries(Array.from({ length: 201 }, (_, i) => [`made/${i}`, `${i}`]));
  await using project = await releaseProject(COPY, { ...files, "../out/7": "7" });
  assertEquals(statesOf(await project.bozo("publish"), "file_copy"), { "dist (201 files)": "sent" });
  assertEquals((await project.list("../out")).length, 201);
});

Deno.test("one run names the mistakes of all publishers, and nothing is sent", async () => {
  const mistakes = {
    "f": "There is no destination",
    'f.directory("nowhere").destination("../b")': '"nowhere" is empty, or is no folder',
    'f.files("*.zip").destination("../b")': 'no file matches "*.zip"',
    'f.destination("dist/in")': 'lies in the directory "dist"',
    'f.destination("VERSION/in")': 'VERSION" is not a folder',
    'f.destination("//no-such-server/releases")': "names a network share",
    'f.destination("D:/releases")': "names a drive",
    'f.directory("other").destination("../out")': '"dist/a.txt" and "other/a.txt" differ',
  };
  await using project = await releaseProject(
    COPY + Object.keys(mistakes).map((body) => `bozo.publishWith("file_copy", (f) => ${body});`).join("\n"),
    { "made/a.txt": "a", "other/a.txt": "b" },
  );
  await refused(project, ["publish"], 2, ...Object.values(mistakes));
  assert(!await project.exists("../out"));
});

Deno.test("a path that starts with ~ is refused, and does not become a folder of that name", async () => {
  await using project = await releaseProject(COPY.replace("../out", "~/releases"), { "made/a.txt": "a" });
  await refused(project, ["publish"], 2, 'destination("~/releases") starts with "~"');
  assert(!await project.exists("~"));
});

Deno.test("a user's check stops the release, and a later failure lists what went out", async () => {
  await using project = await releaseProject("", { "made/a.txt": "a" });
  await project.write({
    "bozorc.ts": releaseFile(
      `${COPY} bozo.publishWith(Mine); bozo.publishWith("file_copy", (f) => f.destination("../last").label("last"));`,
      `class Mine extends Runner {
        check() { if (this.params.veto) throw new ConfigurationError("Not today"); }
        execute() { if (this.params.fail) throw new ConfigurationError("It broke"); }
      }`,
    ),
  });
  await refused(project, ["publish", "-p", "veto=1"], 2, "Not today", "Published: nothing");
  assert(!await project.exists("../out"));

  const run = await refused(project, ["publish", "-p", "fail=1"], 2, "It broke");
  assertStringIncludes(
    run.output,
    "Published:\n  file_copy: dist/a.txt to ../out\nNot published:\n  mine\n  last: dist/a.txt to ../last",
  );
});
