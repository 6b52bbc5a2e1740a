import { assertEquals } from "@std/assert";
import { toFileUrl } from "@std/path";
import * as fc from "fast-check";
import { convertJest } from "../../../src/builtins/npm/jest_report.ts";
import { NODE_REPORTER } from "../../../src/builtins/npm/node_reporter.ts";
import { descendantsOf, parseXml } from "../../../src/formats/xml.ts";
import { testWith } from "../../support/needs.ts";
import { Project } from "../../support/project.ts";
import { propertyOptions } from "../../support/property.ts";

const text = fc.string({
  unit: fc.constantFrom(..."a <>&\"'\\\t\r\né😀", "]]>", "&amp;", ',"wasInterrupted":false,"coverageMap":'),
});
const tests = fc.array(fc.tuple(text, fc.option(text, { nil: undefined })), { size: "medium" });

/** Each case of a report, as its name and the message of its failure. */
function casesIn(xml) {
  return descendantsOf(parseXml(xml, "report"), "testcase")
    .map(({ attributes, children }) => [attributes.name, children[0]?.attributes.message]);
}

Deno.test("Jest's names and messages survive as JUnit XML, with or without coverage after them", async () => {
  await using project = await Project.create();
  await fc.assert(
    fc.asyncProperty(tests, fc.boolean(), async (tests, covered) => {
      const assertionResults = tests.map(([fullName, message]) => ({
        fullName,
        status: message === undefined ? "passed" : "failed",
        failureMessages: [`${message}\n    at a.js:1:1`],
      }));
      const report = { testResults: [{ name: "a.js", assertionResults }], wasInterrupted: false };
      await project.write({
        "jest.json": JSON.stringify({ ...report, ...covered && { coverageMap: { "a.js": {} } } }),
      });
      convertJest(project.root, project.root);
      assertEquals(casesIn(await project.read("junit.xml")), tests);
    }),
    propertyOptions(30),
  );
});

testWith("node")("the reporter for node --test writes any name and message as it is", async () => {
  await using project = await Project.create({ "reporter.mjs": NODE_REPORTER });
  const feed = `import report from "${toFileUrl(project.path("reporter.mjs"))}";
    const event = ([name, message]) => ({
      type: "test:pass",
      data: { name, file: "case.js", nesting: 0, details: { duration_ms: 1, error: message === null ? undefined : { message } } },
    });
    await report(JSON.parse(process.argv[1]).map(event)).next();`;
  await fc.assert(
    fc.asyncProperty(tests, async (tests) => {
      const env = { BOZO_TEST_RESULTS: project.root };
      await project.run("node", "--input-type=module", "-e", feed, JSON.stringify(tests), { env });
      const xml = await project.read("junit-1.xml");
      await project.remove("junit-1.xml");
      assertEquals(casesIn(xml), tests);
    }),
    propertyOptions(4),
  );
});
