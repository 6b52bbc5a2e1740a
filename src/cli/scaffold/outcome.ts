import type { Outcome } from "../../kit/scaffold/other_files.ts";
import { print } from "../../platform/stdio.ts";
import { printable } from "../project_folder.ts";

/** One line for what became of a file. */
export function printOutcome(outcome: Outcome, path: string, remark?: string): void {
  print("stdout", `${outcome.padStart(8)}  ${printable(path)}${remark ? ` (${remark})` : ""}\n`);
}
