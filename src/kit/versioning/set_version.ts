import { join } from "@std/path";
import { format, increment, tryParse } from "@std/semver";
import { BUILD_FILE_SOURCE, type FoundVersion } from "../../api/version.ts";
import { listProjectFiles } from "../../files/project_files.ts";
import { readDocument } from "../../formats/read_document.ts";
import { readText } from "../../formats/text.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { entriesOf } from "../../platform/file_system.ts";
import { nearest } from "../../platform/suggest.ts";
import { changelogFileOf, readChangelog } from "../facts/changelog.ts";
import { dateChangelog } from "./date_changelog.ts";
import { BUILD_CODE, type Holder, HOLDERS, withoutOtherProjects } from "./holders.ts";
import type { Edit, FileEdits } from "./text_edits.ts";
import { withoutV } from "./version_text.ts";

const RELEASE_TYPES = ["major", "minor", "patch"] as const;

/** What setting a version comes to. */
export interface VersionChange {
  files: FileEdits[];
  /** What was left as it is, though the user may expect otherwise. */
  warnings: string[];
}

/** The version that `major`, `minor`, `patch` or a value stands for, without a leading `v`. */
export function nextVersion(request: string, current: () => FoundVersion): string {
  const release = RELEASE_TYPES.find((type) => type === request);
  if (release) {
    const { version, source } = current();
    const parsed = tryParse(String(version));
    if (parsed) return format(increment(parsed, release));
    throw new ConfigurationError(`The version "${version}" in ${source} is not a semantic version, so it has no next`, {
      remedy: "Name the new one: bozo version 1.2.3",
    });
  }
  const parsed = tryParse(request);
  if (parsed) return format(parsed);
  const meant = nearest(request, RELEASE_TYPES);
  throw new ConfigurationError(`"${request}" is not a semantic version`, {
    remedy: meant ? `Did you mean "${meant}"?` : "Write major, minor, patch, or a version like 1.2.3 or 2.0.0-rc.1.",
  });
}

/** The newest dated version in the changelog. A project that has none for bozo may hold this one in its own files. */
export function lastRelease(root: string): string | undefined {
  return readChangelog(root).find(({ version, date }) => version && date)?.version;
}

/** Finds every place that holds the current version, and the changelog's unreleased section. It writes nothing. */
export async function planVersionChange(
  root: string,
  change: {
    current?: FoundVersion;
    next: string;
    date: string;
    buildFiles: readonly string[];
    exclude: readonly string[];
  },
): Promise<VersionChange> {
  const { current, next, date } = change;
  const old = current?.version.toString() ?? lastRelease(root) ?? next;
  const listed = withoutOtherProjects(await listProjectFiles(root, change.exclude));
  const inRoot = entriesOf(root).filter(({ isDirectory }) => !isDirectory).map(({ name }) => name);
  // Lock files and VERSION are often ignored, and count all the same.
  const files = [...new Set([...inRoot, ...listed])];
  const holders = [
    ...HOLDERS.flatMap((holder) => files.filter((file) => holder.path.test(file)).map((file) => ({ file, holder }))),
    ...change.buildFiles.map((file) => ({ file, holder: BUILD_CODE })),
  ];

  const result: VersionChange = { files: [], warnings: [] };
  for (const { file, holder } of holders) {
    const { edits, others } = editsOf(readText(join(root, file)) ?? "", holder, { root, files, old, next });
    if (edits.length > 0) result.files.push({ file, edits });
    else if (others.length > 0 && !file.includes("/")) {
      result.warnings.push(`${file} holds ${others[0]}, not ${old}, and was left as it is`);
    }
  }
  const sources = current?.source === BUILD_FILE_SOURCE ? change.buildFiles : [current?.source];
  if (current && !result.files.some(({ file }) => sources.includes(file))) {
    throw new ConfigurationError(`Cannot set the version: "${old}" is not written out in ${current.source}`, {
      remedy: "No file was changed. Change it there by hand, or keep the version in a file named VERSION.",
    });
  }

  if (withoutV(old) === next) result.files = [];

  const changelog = changelogFileOf(root);
  const edits = dateChangelog(readDocument(root, changelog), next, date);
  if (changelog && edits.length > 0) result.files.push({ file: changelog, edits });
  else if (changelog && !readChangelog(root).some(({ version }) => version === next)) {
    result.warnings.push(`${changelog} has no unreleased section to date, and no entry for ${next}`);
  }
  return result;
}

/** Each place keeps its own leading `v`. `others` are the versions that differ from both the old and the next. */
function editsOf(
  text: string,
  { find, spell = (version) => version }: Omit<Holder, "path">,
  project: { root: string; files: readonly string[]; old: string; next: string },
): { edits: Edit[]; others: string[] } {
  const [old, next] = [spell(withoutV(project.old)), spell(project.next)];
  const found = find(text, project).map((span) => ({ ...span, text: text.slice(span.start, span.end) }));
  return {
    edits: found.filter(({ text }) => withoutV(text) === old).map((span) => ({
      ...span,
      text: span.text.replace(old, next),
    })),
    others: found.map(({ text }) => withoutV(text)).filter((version) => /^\d/.test(version) && version !== next),
  };
}
