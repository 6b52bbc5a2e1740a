import { assert, assertEquals, assertThrows } from "@std/assert";
import { toFileUrl } from "@std/path";
import { FailurePlaces } from "../../../src/kit/testing/failure_place.ts";
import { Tally } from "../../../src/kit/testing/tally.ts";
import { Secrets } from "../../../src/platform/secrets.ts";
import { Project } from "../../support/project.ts";
import { tallyOf } from "./support.ts";

const counts = ({ passed, failed, skipped }) => [passed, failed, skipped];

Deno.test("TRX: results are counted, not counters; rows stand for their test; names get their class", () => {
  const tally = tallyOf(`<?xml version="1.0"?>
    <TestRun xmlns="http://microsoft.com/schemas/VisualStudio/TeamTest/2010"><Results>
      <UnitTestResult testId="1" testName="Skips" outcome="NotExecuted"/>
      <UnitTestResult testId="2" testName="Rows" outcome="Failed"><InnerResults>
        <UnitTestResult testId="2" testName="Rows (1)" outcome="Passed"/>
        <UnitTestResult testId="2" testName="Rows (2)" outcome="Failed"><Output><StdOut>noise</StdOut>
          <ErrorInfo><Message>Expected: 1&#xD;
But was: &lt;2&gt;</Message></ErrorInfo></Output></UnitTestResult>
      </InnerResults></UnitTestResult>
      <UnitTestResult testId="3" testName="Sums.Tests.Hangs" outcome="Timeout"/>
    </Results><TestDefinitions>
      <UnitTest id="2"><TestMethod className="Sums.Tests, Sums, Version=1.0.0.0"/></UnitTest>
      <UnitTest id="3"><TestMethod className="Sums.Tests"/></UnitTest>
    </TestDefinitions><ResultSummary><Counters total="9" notExecuted="0"/></ResultSummary></TestRun>`);
  assertEquals(counts(tally), [1, 2, 1]);
  assertEquals(tally.failures, [
    { name: "Sums.Tests.Rows (2)", message: "Expected: 1\nBut was: <2>" },
    { name: "Sums.Tests.Hangs", message: 'Its outcome is "Timeout"' },
  ]);
});

Deno.test("JUnit: suites nest, an error is a failure, and a flaky test that passed at last has passed", () => {
  const tally = tallyOf(`<testsuites tests="99"><testsuite name="outer" file="a.py"><testsuite name="inner">
    <testcase classname="test" name="nested"><error><![CDATA[\x1b[31m<boom>\x1b[0m]]></error></testcase></testsuite>
    <testcase classname="A" name="b" line="3"><failure message="no" /><system-out>noise</system-out></testcase>
    <testcase name="DISABLED_slow" status="notrun"/><testcase name="off" status="disabled"/>
    <testcase name="flaky" status="run"><flakyFailure message="once"/></testcase>
    <testcase name="later"><skipped type="todo"/><failure/></testcase></testsuite></testsuites>`);
  assertEquals(counts(tally), [1, 2, 3]);
  assertEquals(tally.failures, [
    { name: "outer > inner > nested", message: "<boom>", details: "<boom>" },
    { name: "A.b", message: "no", file: "a.py", line: 3 },
  ]);
});

Deno.test("coverage: a line counts once over methods and reports, and is covered if any report says so", () => {
  const report = (source, file, hits) => {
    const lines = `<lines>${hits.map((n, i) => `<line number="${i + 1}" hits="${n}"/>`).join("")}</lines>`;
    return `<!DOCTYPE coverage SYSTEM "coverage-04.dtd"><coverage line-rate="1"><sources><source>${source}</source></sources>
      <class filename="${file}"><methods><method>${lines}</method></methods>${lines}</class></coverage>`;
  };
  assertEquals(tallyOf(report("/p/", "src/a.cs", [1, 0, 0, 0]), report("/p/src", "a.cs", [0, 5, 0, 0])).coverage, 50);
  assertEquals(tallyOf("TN:\nSF:a.js\nDA:1,1\nDA:2,0\nend_of_record\nSF:b.js\nDA:1,0\nDA:2,0,sum\n").coverage, 25);
  assertEquals(
    tallyOf('<coverage clover="3"><line number="1" hits="1"/></coverage>', "plain text").coverage,
    undefined,
  );
});

Deno.test("the place of a failure is the first line of its stack that is the project's own", async () => {
  await using project = await Project.create({ "a b (1)/t.x": "", "node_modules/l.x": "" }, { name: "US$& more" });
  const file = project.path("a b (1)/t.x");
  for (
    const frame of [
      `   at Sums.Tests.Adds(Int32 n) in ${file}:line 7`,
      "   at Sums.Tests.Adds() in /_/a b (1)/t.x:line 7",
      `    at Object.<anonymous> (${file}:7:3) {`,
      `    at async ${toFileUrl(file)}:7:3`,
      " ❯ a b (1)/t.x:7:3",
      `  File "${file}", line 7, in test`,
      "a b (1)/t.x:7:in `test_it'",
      `Sums#test_it [${file}:7]:`,
    ]
  ) {
    const details = `Error at noon:12\n at f (node:internal/x:1:1)\n at g (${
      project.path("node_modules/l.x")
    }:2:2)\n${frame}`;
    const places = new FailurePlaces(project.root, project.root);
    assertEquals(places.placeOf({ details }), { file: "a b (1)/t.x", line: 7 }, frame);
  }
});

Deno.test("entities are never expanded, and nesting, elements and failures have limits", () => {
  const bomb = '<!DOCTYPE a [<!ENTITY b "c">]><testsuite><testcase name="&b;"/></testsuite>';
  assertThrows(() => tallyOf(bomb), Error, "declarations of its own");
  assertThrows(() => tallyOf("<testsuite>".repeat(201)), Error, "deeper than the limit of 200");
  assertThrows(() => tallyOf(`<testsuite><testcase>${"<a/>".repeat(1_000_000)}`), Error, "past the limit of 1000000");
  const files = Array.from({ length: 200_001 }, (_, file) => `SF:${file}\nDA:1,1\n`).join("");
  assertThrows(() => tallyOf(files), Error, "or 200000 files");

  const failure = `<testcase name="&b;"><failure message="${"x".repeat(9000)}"/></testcase>`;
  const { failed, failures } = tallyOf(`<testsuite>${failure.repeat(1001)}</testsuite>`);
  assertEquals([failed, failures.length, failures[0].name], [1001, 1000, "&b;"]);
  assert(failures[0].message.length < 8002);
});

Deno.test("a long message is not cut inside a secret, whose first half nobody could mask", () => {
  const secrets = new Secrets();
  secrets.add("open-sesame");
  const { message } = new Tally("/project", "/project", secrets).fail({
    name: "a",
    message: `${"x".repeat(7995)}open-sesame`,
  });
  assertEquals(message.slice(7990), "xxxxx…");
});
