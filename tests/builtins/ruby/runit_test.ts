import { assertEquals, assertStringIncludes } from "@std/assert";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";

const FRAMEWORKS = [["minitest/autorun", "Minitest::Test", "skip"], ["test/unit", "Test::Unit::TestCase", "omit"]];

for (const [library, base, skip] of FRAMEWORKS) {
  testWith("ruby")(`${library} gives counts, places and coverage, and takes paths and filters`, async () => {
    const body = `
      bozo.testWith("runit", (t) => t.label("filtered").filter("passes", "a (b").coverage());
      bozo.testWith("runit", (t) => t.label("one file").path("checks/other.rb"));
      bozo.testWith("runit", (t) => t.label("all"));`;
    await using project = await Project.create({
      "bozorc.ts": bozorc(body),
      "lib/code.rb": 'def explode\n  raise ArgumentError, "<é> & \\e[31mred\\xff"\nend\n',
      "lib/unloaded.rb": "A = 1\nB = 2\n",
      "checks/other.rb": `require "${library}"\nclass Other < ${base}\n  def test_it() = assert(true)\nend\n`,
      "test/unit/code_test.rb": `require "${library}"
require "code"
class CodeTest < ${base}
  def test_passes() = assert(true)
  def test_skips() = ${skip}
  def test_raises() = explode
end
`,
    });
    const run = await project.tryBozo("test");
    const [filtered, one, all] = ["filtered", "one file", "all"].map((label) => run.runner(label).tests);
    assertEquals([filtered.passed, filtered.coverage, one.passed], [1, 25, 1], run.output);
    assertEquals([all.passed, all.failed, all.skipped], [1, 1, 1], run.output);
    const { name, message, file, line } = all.failures[0];
    assertEquals([name, file, line], ["CodeTest.test_raises", "test/unit/code_test.rb", 6]);
    assertStringIncludes(message, "ArgumentError: <é> & red");
  });
}

testWith("ruby")("no file of tests, no test in them and a file that does not load all fail", async () => {
  await using project = await Project.create({ "bozorc.ts": bozorc('bozo.testWith("runit");') });
  assertStringIncludes((await project.tryBozo("test")).stderr, 'No test ran: there is no file of tests in "test"');
  await project.write({ "test/test_a.rb": 'require "minitest/autorun"' });
  assertStringIncludes((await project.tryBozo("test")).stderr, "No test ran");
  await project.write({ "test/test_b.rb": 'require "absent"' });
  assertStringIncludes((await project.tryBozo("test")).stderr, "cannot load such file -- absent");
  assertStringIncludes((await project.tryBozo("test", { env: { PATH: project.home } })).stderr, "Install Ruby");
});
