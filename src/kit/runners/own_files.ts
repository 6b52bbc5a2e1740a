import { shortName } from "../../files/hash.ts";

/** Each test runner has a folder for its reports in here. */
export const TEST_RESULTS = "temp/test-results";
/** What the npm compilers know of their last outputs. */
export const OUTPUT_RECORDS = "temp/npm-outputs";

/** Where the reports of the test runner with this label go, relative to the root. */
export function resultsFolderOf(label: string): string {
  return `${TEST_RESULTS}/${ownName(label)}`;
}

/** A runner's label as a file name that no other runner has. */
export function ownName(label: string): string {
  if (/^[a-z\d][a-z\d_-]{0,60}$/.test(label)) return label;
  return `${label.replace(/[^\w-]+/g, "_").slice(0, 40)}.${shortName(label)}`;
}
