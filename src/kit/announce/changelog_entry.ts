import { type ChangelogEntry, readChangelog } from "../facts/changelog.ts";

/**
 * The changelog's entry for the first of these versions that has one, else what is not released yet. The changes of
 * another release would mislead.
 */
export function changelogEntryFor(root: string, versions: readonly string[]): ChangelogEntry | undefined {
  const entries = readChangelog(root);
  for (const wanted of versions.map(shortest)) {
    const own = entries.find(({ version }) => version !== undefined && shortest(version) === wanted);
    if (own) return own;
  }
  return entries[0]?.version === undefined ? entries[0] : undefined;
}

/** `v1.4` and `1.4.0` are one release. */
function shortest(version: string): string {
  return version.replace(/^v/i, "").replace(/^(\d+\.\d+)\.0$/, "$1");
}
