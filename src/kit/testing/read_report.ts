import type { TestResults } from "../../api/summary.ts";
import { parseXml, type XmlVisitor } from "../../formats/xml.ts";
import { BuildError } from "../../platform/errors.ts";
import { coberturaReader, isLcov, readLcov } from "./coverage.ts";
import { junitReader } from "./junit.ts";
import type { Tally } from "./tally.ts";
import { trxReader } from "./trx.ts";

/** The size, in bytes, of the largest report that is read. */
export const REPORT_LIMIT = 64 * 1024 * 1024;

export type ReportFormat = TestResults["reports"][number]["format"] | "lcov";

/** By the name of the root element. */
const XML_FORMATS = new Map<string, [ReportFormat, (tally: Tally) => XmlVisitor]>([
  ["TestRun", ["trx", trxReader]],
  ["testsuites", ["junit", junitReader]],
  ["testsuite", ["junit", junitReader]],
  ["coverage", ["cobertura", coberturaReader]],
]);

/** Adds a report to a tally and returns its format, which its content tells; `undefined` for any other file. */
export function readReport(text: string, place: string, tally: Tally): ReportFormat | undefined {
  if (isLcov(text)) {
    readLcov(text, tally);
    return "lcov";
  }
  if (!/^\s*</.test(text) || /^\s*<(!doctype )?(html|svg)/i.test(text)) return undefined;
  let format: ReportFormat | undefined;
  let reader: XmlVisitor | undefined;
  try {
    parseXml(text, place, (element, ancestors) => {
      if (!reader) {
        const { name, attributes } = ancestors[0] ?? element;
        // Clover's root has the same name as Cobertura's.
        const known = "clover" in attributes ? undefined : XML_FORMATS.get(name);
        [format, reader] = known ? [known[0], known[1](tally)] : [undefined, () => true];
      }
      return reader(element, ancestors);
    });
  } catch (error) {
    // A tool wrote the file, so this is no mistake in the configuration.
    throw error instanceof BuildError ? new BuildError(error.message, error) : error;
  }
  return format;
}

/** The error for a report that is past its limit, in bytes. */
export function reportTooLarge(path: string, limit: number = REPORT_LIMIT): BuildError {
  return new BuildError(`The report "${path}" is past the limit of ${limit / 1024 / 1024} MiB`, {
    remedy: "Have the tests print less, or share them out among several runners.",
  });
}
