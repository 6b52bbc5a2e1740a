// There is no SQL Server to run against. The program here records how it was called, and the tests compare that with
// Microsoft's reference for sqlcmd.
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import { bozorc, Project } from "../../support/project.ts";

const RECORDER = `#!/bin/sh
printf '%s|' "$@" "$Owner" "$SQLCMDPASSWORD" >> ../calls
echo >> ../calls
for script; do :; done
! grep -q RAISERROR "$script"
`;

Deno.test("scripts run in order, with no password or variable among the arguments", async () => {
  await using project = await Project.create({
    "../bin/sqlcmd": RECORDER,
    "create db.sql": "",
    "sql/02.sql": "",
    "sql/01.sql": "",
    "sql/notes.txt": "",
    "bozorc.ts": bozorc(`
      bozo.prepare("sql_server", (s) =>
        s.server("localhost\\\\main").database("shop").user("sa").password(bozo.secret("LOGIN")).args("-I")
          .variable("Owner", 'O\\'Neil "Jr"').script("create db.sql", "sql"));
      bozo.testWith("command", (c) => c.run("true").inputs("bozorc.ts"));`),
  });
  Object.assign(project.env, { PATH: `${join(project.sandbox, "bin")}:${project.env.PATH}`, LOGIN: "p@ss word" });
  const calls = async () => (await project.read("../calls")).trimEnd().split("\n");

  assert(!(await project.bozo("test", "--verbose")).output.includes("p@ss"));
  assertEquals(
    await calls(),
    ["create db.sql", "sql/01.sql", "sql/02.sql"].map((script) =>
      `-b|-I|-S|localhost\\main|-d|shop|-U|sa|-i|${script}|O'Neil "Jr"|p@ss word|`
    ),
  );
  assertEquals((await project.bozo("test")).statuses, { sql_server: "ran", command: "cached" });
  await project.write({ "sql/02.sql": "SELECT 1" });
  assertEquals((await project.bozo("test")).statusOf("command"), "ran");

  await project.write({ "../calls": "", "sql/01.sql": "RAISERROR('no', 16, 1)" });
  assertEquals((await project.tryBozo("prepare")).code, 1);
  assertEquals((await calls()).length, 2);

  const run = await project.tryBozo("prepare", { env: { LOGIN: undefined } });
  assertStringIncludes(run.output, 'The login "sa" has no password');
});

Deno.test("a missing program or script, and a password among the flags, are each named", async () => {
  await using project = await Project.create({ "a.sql": "" });
  for (
    const [settings, message] of [
      ['script("a.sql")', "Install sqlcmd"],
      ['script("a.sql", "b.sql")', 'There is no SQL script "b.sql"'],
      ['script("a.sql").args("-Phidden")', "would put a password"],
    ]
  ) {
    await project.write({ "bozorc.ts": bozorc(`bozo.prepare("sql_server", (s) => s.${settings});`) });
    const run = await project.tryBozo("prepare", { env: { PATH: project.home } });
    assertStringIncludes(run.output, message);
    assert(run.code !== 0 && !run.output.includes("hidden"));
  }
});
