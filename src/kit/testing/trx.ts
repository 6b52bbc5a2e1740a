import type { TestFailure } from "../../api/summary.ts";
import { childOf, type XmlElement, type XmlVisitor } from "../../formats/xml.ts";
import type { Tally } from "./tally.ts";

const PASSED = /^(Passed|PassedButRunAborted|Completed|Warning)$/;
const FAILED = /^(Failed|Error|Timeout|Aborted)$/;

/** Counts the results of a TRX report. Its own counters are ignored: VSTest leaves that of skipped tests at 0. */
export function trxReader(tally: Tally): XmlVisitor {
  /** By the id of their definition, which comes later in the file and names the class. */
  const failures = new Map<string | undefined, TestFailure[]>();
  return (element, ancestors) => {
    const { name, attributes } = element;
    if (name === "UnitTestResult") {
      // The rows of a data-driven test have been counted; the result around them only sums them up.
      const failure = childOf(element, "InnerResults", "UnitTestResult") ? undefined : count(element, tally);
      if (failure) failures.set(attributes.testId, [...failures.get(attributes.testId) ?? [], failure]);
      return ancestors.at(-1)?.name !== "InnerResults";
    }
    if (name === "TestMethod") {
      const className = attributes.className?.split(",")[0];
      for (const failure of failures.get(ancestors.at(-1)?.attributes.id) ?? []) {
        if (className && !failure.name.startsWith(className)) failure.name = `${className}.${failure.name}`;
      }
    }
    return name === "StdOut" || !ancestors.some(({ name }) => name === "UnitTestResult");
  };
}

function count(result: XmlElement, tally: Tally): TestFailure | undefined {
  const { outcome = "", testName = "" } = result.attributes;
  if (!FAILED.test(outcome)) {
    tally[PASSED.test(outcome) ? "passed" : "skipped"]++;
    return undefined;
  }
  const error = childOf(result, "Output", "ErrorInfo");
  return tally.fail({
    name: testName,
    message: childOf(error, "Message")?.text ?? `Its outcome is "${outcome}"`,
    details: childOf(error, "StackTrace")?.text,
  });
}
