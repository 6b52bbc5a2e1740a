import { childOf, type XmlElement, type XmlVisitor } from "../../formats/xml.ts";
import type { Tally } from "./tally.ts";

/** GoogleTest and CTest give a disabled test one of these for its `status`, and no `<skipped>`. */
const NOT_RUN = /^(notrun|disabled)$/;

/** Counts the cases of a JUnit XML report. The suites' own counts are ignored: tools disagree on what they mean. */
export function junitReader(tally: Tally): XmlVisitor {
  return (element, ancestors) => {
    if (ancestors.some(({ name }) => name === "testcase")) return /^system-(out|err)$/.test(element.name);
    if (element.name === "testcase") count(element, ancestors, tally);
    return true;
  };
}

function count(test: XmlElement, suites: readonly XmlElement[], tally: Tally): void {
  const problem = childOf(test, "failure") ?? childOf(test, "error");
  const skipped = childOf(test, "skipped");
  // Node runs a test that is marked "to do", and reports its failure, but does not fail for it.
  if (skipped && (!problem || skipped.attributes.type === "todo")) tally.skipped++;
  else if (!problem) tally[NOT_RUN.test(test.attributes.status ?? "") ? "skipped" : "passed"]++;
  else {
    const { file = suites.at(-1)?.attributes.file, line, classname = "" } = test.attributes;
    tally.fail({
      name: nameOf(test, suites),
      message: problem.attributes.message ?? "",
      details: problem.text,
      file: file ?? (isPath(classname) ? classname : undefined),
      line: Number(line),
    });
  }
}

function nameOf({ attributes: { name = "", classname = "" } }: XmlElement, suites: readonly XmlElement[]): string {
  // Node calls every class "test", and gives the groups of a test as suites around it.
  if (classname === "test") {
    return [...suites.flatMap((suite) => suite.name === "testsuite" && suite.attributes.name || []), name].join(" > ");
  }
  return classname === "" || isPath(classname) || name.startsWith(classname) ? name : `${classname}.${name}`;
}

function isPath(classname: string): boolean {
  return /^\S*[\\/].*\.\w+$|\.[cm]?[jt]sx?$/.test(classname.slice(0, 1000));
}
