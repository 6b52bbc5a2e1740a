import { stripAnsiCode } from "@std/fmt/colors";
import { join } from "@std/path";
import { isRecord } from "../../formats/json.ts";
import { escapeXml } from "../../formats/xml.ts";
import { reportTooLarge } from "../../kit/testing/read_report.ts";
import { BuildError } from "../../platform/errors.ts";
import { relativeTo, unlessAbsent } from "../../platform/file_system.ts";

/** The file, among the results, that Jest is asked to write. */
export const JEST_REPORT = "jest.json";

/** Lower than that of other reports: JSON is parsed whole, which takes ten times its size. */
const RESULTS_LIMIT = 32 * 1024 * 1024;

/** Where the results end. The coverage of every statement follows, which is many times their size. */
const END_OF_RESULTS = /,"wasInterrupted":\w+,"coverageMap":/;

/** Turns Jest's JSON into JUnit XML, for which Jest needs another package. The tests ran in `folder`. */
export function convertJest(results: string, folder: string): void {
  const path = join(results, JEST_REPORT);
  const start = unlessAbsent(() => startOf(path));
  if (!start) return;
  // It is not masked, so it must not stay.
  Deno.removeSync(path);
  const end = start.text.search(END_OF_RESULTS);
  if (end < 0 && !start.isWhole) throw reportTooLarge(JEST_REPORT, RESULTS_LIMIT);
  const json = end < 0 ? start.text : `${start.text.slice(0, end)}}`;
  Deno.writeTextFileSync(join(results, "junit.xml"), junitOf(parse(json), folder));
}

function startOf(path: string): { text: string; isWhole: boolean } {
  using file = Deno.openSync(path);
  const { size } = file.statSync();
  const bytes = new Uint8Array(Math.min(size, RESULTS_LIMIT));
  let filled = 0;
  for (let count; filled < bytes.length && (count = file.readSync(bytes.subarray(filled)));) filled += count;
  return { text: new TextDecoder().decode(bytes), isWhole: size <= RESULTS_LIMIT };
}

function parse(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new BuildError("Jest did not write its results in full", { remedy: "See its output for the reason." });
  }
}

function junitOf(report: unknown, folder: string): string {
  const cases = records(isRecord(report) && report.testResults).flatMap((suite) => {
    const file = relativeTo(folder, String(suite.name));
    const tests = records(suite.assertionResults);
    // A file that cannot be loaded fails with no test in it.
    if (suite.status === "failed" && !tests.some(({ status }) => status === "failed")) {
      tests.push({ fullName: file, status: "failed", failureMessages: [suite.message] });
    }
    return tests.map((test) => caseOf(test, file));
  });
  return `<?xml version="1.0" encoding="UTF-8"?>\n<testsuite name="jest">\n${cases.join("\n")}\n</testsuite>\n`;
}

function caseOf(test: Record<string, unknown>, file: string): string {
  const line = isRecord(test.location) ? ` line="${Number(test.location.line)}"` : "";
  const name = escapeXml(String(test.fullName));
  return `<testcase name="${name}" classname="${escapeXml(file)}"${line}>${outcomeOf(test)}</testcase>`;
}

function outcomeOf({ status, failureMessages }: Record<string, unknown>): string {
  if (status === "passed") return "";
  if (status !== "failed") return "<skipped/>";
  const details = stripAnsiCode([failureMessages].flat().join("\n"));
  const [message] = details.split(/\n[ \t]+at /, 1);
  return `<failure message="${escapeXml(message)}">${escapeXml(details)}</failure>`;
}

function records(list: unknown): Record<string, unknown>[] {
  return Array.isArray(list) ? list.filter(isRecord) : [];
}
