import { join } from "@std/path";
import { STATE_FOLDER } from "../../files/work_folders.ts";
import { isRecord, readJsonObject } from "../../formats/json.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { lstatOf, writeAtomically } from "../../platform/file_system.ts";

const FILE = `${STATE_FOLDER}/template.json`;
const SCHEMA = 1;

/** What `bozo new` last did in a folder. */
export interface TemplateRecord {
  /** The template's name, or its folder. */
  template: string;
  year: number;
  /** The SHA-256 of each file as the template made it. A file that still has it has not been edited. */
  files: Record<string, string>;
}

export function readRecord(root: string): TemplateRecord | undefined {
  const record = readJsonObject(join(root, FILE));
  if (!record) return undefined;
  const { schema, template, year, files } = record;
  if (schema === SCHEMA && typeof template === "string" && typeof year === "number" && isRecord(files)) {
    return { template, year, files: files as Record<string, string> };
  }
  throw new ConfigurationError(`"${join(root, FILE)}" is damaged, or was written by a newer bozo`, {
    remedy: "Update bozo, or delete the file: every file that differs from the template then counts as edited.",
  });
}

export function writeRecord(root: string, record: TemplateRecord): void {
  const ignores = join(root, STATE_FOLDER, ".gitignore");
  if (!lstatOf(ignores)) writeAtomically(ignores, "*\n");
  writeAtomically(join(root, FILE), JSON.stringify({ schema: SCHEMA, ...record }, null, 2) + "\n");
}
