import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { escapeXml } from "../../../src/formats/xml.ts";
import { FailurePlaces } from "../../../src/kit/testing/failure_place.ts";
import { readReport } from "../../../src/kit/testing/read_report.ts";
import { Tally } from "../../../src/kit/testing/tally.ts";
import { BuildError } from "../../../src/platform/errors.ts";
import { Project } from "../../support/project.ts";
import { propertyOptions } from "../../support/property.ts";
import { tallyOf } from "./support.ts";

Deno.test("JUnit and TRX give the counts and messages that were written, whatever the stacks hold", async () => {
  const stack = fc.string({
    unit: fc.constantFrom("at ", "(", ")", ":1", "file:", "//", "%", "\0", "\n", "a.js", "/"),
  });
  const test = fc.record({ outcome: fc.nat(2), text: fc.string().map((text) => `<${text}>`), stack });
  await fc.assert(
    fc.property(fc.array(test), (tests) => {
      const escaped = tests.map(({ outcome, text, stack }) => [outcome, escapeXml(text), escapeXml(stack)]);
      const junit = escaped.map(([outcome, text, stack]) =>
        `<testcase name="${text}">${
          ["", `<failure message="${text}">${stack}</failure>`, "<skipped/>"][outcome]
        }</testcase>`
      );
      const trx = escaped.map(([outcome, text, stack]) =>
        `<UnitTestResult testName="${text}" outcome="${
          ["Passed", "Failed", "NotExecuted"][outcome]
        }"><Output><ErrorInfo>
        <Message>${text}</Message><StackTrace>${stack}</StackTrace></ErrorInfo></Output></UnitTestResult>`
      );
      const texts = [0, 1, 2].map((wanted) =>
        tests.filter(({ outcome }) => outcome === wanted).map(({ text }) => text)
      );
      for (const report of [`<testsuite>${junit.join("\n")}</testsuite>`, `<TestRun>${trx.join("")}</TestRun>`]) {
        const { passed, failed, skipped, failures } = tallyOf(report);
        assertEquals([passed, failed, skipped], texts.map(({ length }) => length));
        assertEquals(failures.map(({ name, message }) => [name, message]), texts[1].map((text) => [text, text]));
      }
    }),
    propertyOptions(150),
  );
});

Deno.test("Cobertura and LCOV give the share of lines that ran", async () => {
  await fc.assert(
    fc.property(fc.array(fc.array(fc.nat(2), { minLength: 1 }), { minLength: 1 }), (files) => {
      const lcov = files.map((hits, file) => `SF:${file}\n${hits.map((n, i) => `DA:${i + 1},${n}\n`).join("")}`);
      const cobertura = files.map((hits, file) =>
        `<class filename="${file}">${hits.map((n, i) => `<line number="${i + 1}" hits="${n}"/>`).join("")}</class>`
      );
      const share = 100 * files.flat().filter(Boolean).length / files.flat().length;
      assertEquals(tallyOf(lcov.join("end_of_record\n")).coverage, share);
      assertEquals(tallyOf(`<coverage>${cobertura.join("")}</coverage>`).coverage, share);
    }),
    propertyOptions(150),
  );
});

Deno.test("a frame of the project's own is found after any other lines", async () => {
  await using project = await Project.create({ "a b/t.js": "" });
  const noise = fc.string({
    unit: fc.constantFrom("at ", "(", ")", ":1", " in ", "file:", "/", "%", "\0", "\n", "x.js", "[", "]:"),
  });
  const frame = fc.constantFrom(
    "at f (@:#:3)",
    "at T.F() in @:line #",
    'File "@", line #, in f',
    "@:#:in `f'",
    "f [@:#]:",
  );
  await fc.assert(
    fc.property(
      noise,
      frame,
      fc.integer({ min: 1 }),
      fc.constantFrom("a b/t.js", "/_/a b/t.js"),
      (noise, frame, line, file) => {
        const details = `${noise}\n  ${frame.replace("@", file).replace("#", line)}\n${noise}`;
        assertEquals(new FailurePlaces(project.root, project.root).placeOf({ details }), { file: "a b/t.js", line });
      },
    ),
    propertyOptions(150),
  );
});

Deno.test("a report of any shape is counted or refused", async () => {
  const names = "testsuite testcase failure skipped UnitTestResult InnerResults TestMethod class line source".split(
    " ",
  );
  const keys = "name classname className file filename line number hits outcome testId message".split(" ");
  const value = fc.constantFrom(
    "",
    "-1",
    "1e999",
    "Failed",
    "test",
    "file:",
    "file://a/%",
    "/_/a.js",
    "a\\b.js",
    "&#0;",
  );
  const attributes = fc.dictionary(fc.constantFrom(...keys), value)
    .map((all) => Object.entries(all).map(([key, value]) => ` ${key}="${value}"`).join(""));
  const { content } = fc.letrec((tie) => ({
    content: fc.oneof({ maxDepth: 4 }, value, fc.array(tie("element"), { maxLength: 4 }).map((all) => all.join(""))),
    element: fc.tuple(fc.constantFrom(...names), attributes, tie("content"))
      .map(([name, attributes, content]) => `<${name}${attributes}>${content}</${name}>`),
  }));
  const root = fc.constantFrom("testsuites", "TestRun", "coverage");
  await fc.assert(
    fc.property(root, content, fc.option(fc.nat(), { freq: 2 }), (root, content, cut) => {
      const whole = `<${root}>${content}</${root}>`;
      const tally = new Tally("/absent");
      try {
        readReport(cut === null ? whole : whole.slice(0, cut % whole.length), "a.xml", tally);
      } catch (error) {
        assert(cut !== null && error instanceof BuildError, error);
      }
      assertEquals(tally.failures.filter(({ message }) => message).length, tally.failed);
      assert(!Number.isNaN(tally.coverage));
    }),
    propertyOptions(200),
  );
});
