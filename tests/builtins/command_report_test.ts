import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { bozorc, Project } from "../support/project.ts";

const TRANSIENT = '<testsuite><testcase name="a"/><testcase name="b"><skipped/></testcase></testsuite>';
const FAILING = `<testsuite><testcase classname="Sums" name="adds" file="sums.c" line="7">
  <failure message="1 + 1 gave 3"/></testcase></testsuite>`;
const COVERAGE = `<coverage><class filename="a"><lines><line number="1" hits="1"/><line number="2" hits="0"/></lines>
  </class></coverage>`;

function reporting(line, files) {
  const body = `bozo.testWith("command", (c) => c.shell(${JSON.stringify(line)}).inputs("made").report("temp/*.xml"));`;
  return Project.create({ "bozorc.ts": bozorc(body), ...files });
}

Deno.test("a command's reports reach the summary, and come back on a hit", async () => {
  await using project = await reporting("cp made/* temp", { "made/tests.xml": TRANSIENT, "made/lines.xml": COVERAGE });
  const first = await project.bozo("test");
  const second = await project.bozo("test");
  assertEquals(second.statusOf("command"), "cached");
  for (const run of [first, second]) {
    assertStringIncludes(run.stdout, "1 passed, 0 failed, 1 skipped, 50% of lines covered");
  }
  assertEquals(second.runner("command").tests.reports, [
    { path: "temp/lines.xml", format: "cobertura" },
    { path: "temp/tests.xml", format: "junit" },
  ]);
  assertEquals(await project.read("temp/tests.xml"), TRANSIENT);
});

Deno.test("a failed test, no test, no report and half a report each fail a command that exits with 0", async () => {
  await using project = await reporting("cp made/* temp", {});
  for (
    const [report, expected] of [
      [FAILING, "Sums.adds at sums.c:7\n      1 + 1 gave 3"],
      ["<testsuites/>", "No test ran"],
      ['<testsuite><testcase name="a"><skipped/></testcase></testsuite>', "No test ran: 1 skipped"],
      ["<project/>", 'There is no report at "temp/*.xml"'],
      [TRANSIENT.slice(0, -12), 'Cannot read "temp/tests.xml" as XML: it ends inside <testsuite>'],
    ]
  ) {
    await project.write({ "made/tests.xml": report });
    const run = await project.tryBozo("test");
    assertEquals(run.code, 1);
    assertStringIncludes(run.stderr, expected);
  }
});

Deno.test("a crash is not hidden by half a report, nor judged by the report of an earlier run", async () => {
  await using project = await reporting("cp made/* temp; exit 3", {
    "made/a.xml": "<testsuite>",
    "temp/old.xml": FAILING,
  });
  const run = await project.tryBozo("test");
  assertStringIncludes(run.stderr, "failed with exit code 3");
  assert(!run.output.includes("Sums.adds"));
});

Deno.test("a report in UTF-16 or Windows-1252 reads like any other", async () => {
  const text = FAILING.replace("gave", "é").replace("\n", "\r\n");
  await using project = await reporting("cp made/* temp", {
    "made/wide.xml": new Uint8Array(Uint16Array.from(`\ufeff${text}`, (c) => c.charCodeAt(0)).buffer),
    "made/narrow.xml": Uint8Array.from(text, (c) => c.charCodeAt(0)),
  });
  const { failures } = (await project.tryBozo("test")).runner("command").tests;
  assertEquals(failures.map(({ message }) => message), ["1 + 1 é 3", "1 + 1 é 3"]);
});

Deno.test("a secret that a test quotes is masked in the report that a CI server would show", async () => {
  const report = (escaped, raw) =>
    `<testsuite><testcase name="logs in as ${escaped}"><failure>got ${escaped}</failure>
    <system-out><![CDATA[<sent ${raw}>]]></system-out></testcase><!-- it's ${raw} --></testsuite>`;
  await using project = await reporting("cp made/* temp; exit 1", {
    "made/tests.xml": report("s&#x33;&amp;c&lt;r&quot;et", 's3&c<r"et'),
  });
  const run = await project.tryBozo("test", { env: { API_TOKEN: 's3&c<r"et' } });
  assertEquals(run.runner("command").tests.failed, 1);
  assertEquals(await project.read("temp/tests.xml"), report("***", "***"));
});

Deno.test("a report past the limit fails the runner, and the reports after it are still masked", async () => {
  await using project = await reporting("cp made/* temp; dd if=/dev/null of=temp/a.xml bs=1024 seek=66000", {
    "made/b.xml": '<testsuite><testcase name="open-sesame"/></testsuite>',
  });
  const run = await project.tryBozo("test", { env: { API_TOKEN: "open-sesame" } });
  assertEquals(run.code, 1);
  assertStringIncludes(run.stderr, 'The report "temp/a.xml" is past the limit of 64 MiB');
  assertStringIncludes(await project.read("temp/b.xml"), 'name="***"');
});
