import { readReport } from "../../../src/kit/testing/read_report.ts";
import { Tally } from "../../../src/kit/testing/tally.ts";

/** What these reports, given as text, add up to. */
export function tallyOf(...reports) {
  const tally = new Tally("/project");
  for (const report of reports) readReport(report, "report.xml", tally);
  return tally;
}
