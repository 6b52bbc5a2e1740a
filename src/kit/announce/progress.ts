import { join } from "@std/path";
import { STATE_FOLDER } from "../../files/work_folders.ts";
import { isRecord, readJsonObject } from "../../formats/json.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { writeAtomically } from "../../platform/file_system.ts";

const FILE = `${STATE_FOLDER}/announcements.json`;
const SCHEMA = 1;

/** What one checkout knows of one announcement. */
export interface Progress {
  /** `begun`: a publish started here, and its announcement is still owed. */
  state: "begun" | "announced";
  /** The addresses that the mail server has accepted. */
  mailed: string[];
}

/** How far this checkout has come with the announcement of that identity. */
export function readProgress(root: string, identity: string): Progress | undefined {
  return readReleases(root)[identity];
}

/** With no progress, forgets the announcement. */
export function writeProgress(root: string, identity: string, progress?: Progress): void {
  const releases = { ...readReleases(root), [identity]: progress };
  writeAtomically(join(root, FILE), JSON.stringify({ schema: SCHEMA, releases }, null, 2) + "\n");
}

function readReleases(root: string): Record<string, Progress> {
  const { schema, releases } = readJsonObject(join(root, FILE)) ?? { schema: SCHEMA, releases: {} };
  if (schema === SCHEMA && isRecord(releases) && Object.values(releases).every(isProgress)) {
    return releases as Record<string, Progress>;
  }
  throw new ConfigurationError(`"${FILE}" is damaged, or was written by a newer bozo`, {
    remedy: "Update bozo, or delete the file: the feed then tells what has been announced.",
  });
}

function isProgress(value: unknown): boolean {
  return isRecord(value) && typeof value.state === "string" && Array.isArray(value.mailed);
}
