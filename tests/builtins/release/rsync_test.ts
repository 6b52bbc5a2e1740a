import { assert, assertEquals } from "@std/assert";
import { testWith } from "../../support/needs.ts";
import { until } from "../../support/until.ts";
import { KEY } from "./stand_ins.ts";
import { assertNoKey, freePort, nupkg, refused, releaseProject, statesOf } from "./support.ts";

testWith("rsync")("a folder gets what it lacks, and differing files are replaced only on request", async () => {
  await using project = await releaseProject(
    `bozo.publishWith("rsync", (r) => {
      r.destination("../new/site").args("--exclude=*.map");
      if (bozo.params.site) r.overwrite().args("--delete");
    });`,
    { "made/é 1.html": "one", "made/bin/run": "#!/bin/sh\n", "made/a.map": "", "made/é.nupkg": await nupkg() },
    { name: "a: #1 [x]" },
  );
  assertEquals(statesOf(await project.bozo("publish"), "rsync"), { dist: "sent" });
  assertEquals(await project.list("../new/site"), ["bin", "é 1.html", "é.nupkg"]);
  await project.run(project.path("../new/site/bin/run"));

  await project.write({ "made/é.nupkg": await nupkg(), "../new/site/.bozo-rsync/left": "by a killed build" });
  assertEquals(statesOf(await project.bozo("publish"), "rsync"), { dist: "present" });
  assert(!await project.exists("../new/site/.bozo-rsync"));

  await project.write({ "made/é 1.html": "two", "made/new.html": "new" });
  await refused(project, ["publish"], 1, 'already has "é 1.html", with other content', "overwrite()");
  assert(!await project.exists("../new/site/new.html"));

  await project.remove("made/bin");
  await project.bozo("publish", "-p", "site=1");
  assertEquals(await project.list("../new/site"), ["new.html", "é 1.html", "é.nupkg"]);
  assertEquals(await project.read("../new/site/é 1.html"), "two");
});

testWith("rsync")("a daemon's password is checked first, and is in no argument", async () => {
  const port = freePort();
  await using project = await releaseProject(
    `bozo.publishWith("file_copy", (f) => f.destination("../copy"));
     bozo.publishWith("rsync", (r) => r.destination("rsync://me@127.0.0.1:${port}/files/{version}").password(bozo.secret("P")));`,
    { "made/a.txt": "a", "../served/.keep": "", "../secrets": `me:${KEY}\n` },
  );
  const owner = Deno.uid() === 0 ? "uid = 0\ngid = 0" : "";
  await project.write({
    "../rsyncd.conf": `use chroot = no\nreverse lookup = no\nlog file = ${project.sandbox}/log\n${owner}\n[files]
path = ${project.sandbox}/served\nread only = no\nauth users = me\nstrict modes = no\nsecrets file = ${project.sandbox}/secrets\n`,
  });
  const daemon = project.start(
    "rsync",
    "--daemon",
    "--no-detach",
    "--address=127.0.0.1",
    `--port=${port}`,
    "--config=../rsyncd.conf",
  );
  try {
    await until(
      "the daemon listens",
      () => Deno.connect({ hostname: "127.0.0.1", port }).then((connection) => (connection.close(), true), () => false),
    );
    await refused(project, ["publish", { env: { P: "mistaken" } }], 1, "auth failed");
    assert(!await project.exists("../copy"));

    const run = await project.bozo("publish", "--verbose", { env: { P: KEY } });
    assertNoKey(run);
    assert(!run.output.includes("***"), run.output);
    assertEquals(await project.read("../served/1.0.0/a.txt"), "a");
  } finally {
    daemon.kill("SIGTERM");
    await daemon.done;
  }
});
