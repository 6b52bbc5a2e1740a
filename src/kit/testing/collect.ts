import { resolve } from "@std/path";
import type { TestResults } from "../../api/summary.ts";
import { findFiles } from "../../files/find_files.ts";
import { readDecoded, writeText } from "../../formats/text.ts";
import { BuildError } from "../../platform/errors.ts";
import { statOf } from "../../platform/file_system.ts";
import type { Secrets } from "../../platform/secrets.ts";
import { maskReport } from "./mask_report.ts";
import { readReport, REPORT_LIMIT, type ReportFormat, reportTooLarge } from "./read_report.ts";
import { Tally } from "./tally.ts";

/** VSTest keeps attachments, such as memory dumps, beside its reports. */
const ATTACHMENT = /\.(coverage|dmp|png|jpe?g|html|json|js|css|zip)$/i;

/** What the reports of one run come to. */
export interface Collection {
  results: TestResults;
  found: { path: string; format: ReportFormat }[];
  /** Why the first report that could not be read could not. */
  error?: BuildError;
}

/**
 * Reads the reports that the globs match, of tests that ran in `folder`, and masks the secrets in the files: reports
 * quote what tests print and compare, and CI servers show them to all who may see the build.
 */
export function collectReports(
  globs: readonly string[],
  { root, folder, secrets }: { root: string; folder: string; secrets: Secrets },
): Collection {
  const tally = new Tally(root, resolve(root, folder), secrets);
  const found: Collection["found"] = [];
  let error: BuildError | undefined;
  for (const path of findFiles(root, globs).filter((path) => !ATTACHMENT.test(path))) {
    try {
      const format = readReport(readAndMask(root, path, secrets), path, tally);
      if (format) found.push({ path, format });
    } catch (thrown) {
      // The other reports must still be masked.
      if (!(thrown instanceof BuildError)) throw thrown;
      error ??= thrown;
    }
  }
  const { passed, failed, skipped, failures, coverage } = tally;
  const reports = found.flatMap(({ path, format }) => format === "lcov" ? [] : { path, format });
  const results = { passed, failed, skipped, failures, ...coverage !== undefined && { coverage }, reports };
  return { results, found, error };
}

/** A report's text as the tool wrote it. */
function readAndMask(root: string, path: string, secrets: Secrets): string {
  const file = resolve(root, path);
  if ((statOf(file)?.size ?? 0) > REPORT_LIMIT) throw reportTooLarge(path);
  const report = readDecoded(file, REPORT_LIMIT);
  if (!report) return "";
  if (/^\s*</.test(report.text)) {
    const masked = maskReport(report.text, secrets);
    if (masked !== report.text) writeText(file, masked, report.form);
  }
  return report.text;
}
