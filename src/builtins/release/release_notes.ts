import type { Runner } from "../../api/runner.ts";
import { releaseVersion } from "./release_name.ts";

/** What the changelog says of this release. Empty if it says nothing. */
export async function releaseNotes(runner: Runner): Promise<string> {
  const { changelogEntryFor } = await import("../../kit/announce/changelog_entry.ts");
  const facts = await runner.projectFacts();
  const version = await releaseVersion(runner);
  const entry = changelogEntryFor(runner.root, [version, facts.version ?? version]);
  if (!entry?.text && facts.changes) runner.logWarn(`The changelog says nothing of ${version}, so it has no notes`);
  return entry?.text ?? "";
}
