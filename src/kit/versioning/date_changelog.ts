import { parseChangelog, type PlacedEntry } from "../facts/changelog.ts";
import type { Edit } from "./text_edits.ts";

/** The line under a heading, and the marks before and after one. */
const UNDERLINE = /^ ?([=-])\1+\s*$/;
const HEADING = /^( ?(?:#+|=+)\s*)?(.*?)(\s[#=]+)?$/s;

/** The edits that give a changelog's unreleased section a version and a date; none if there is no such section. */
export function dateChangelog(text: string, version: string, date: string): Edit[] {
  const entries = parseChangelog(text);
  const entry = entries.find(({ unreleased }) => unreleased) ?? undated(entries, version);
  if (!entry || entries.some((other) => other !== entry && other.version === version)) return [];
  const lines = text.split("\n");
  const replace = (index: number, line: string): Edit => {
    const start = lines.slice(0, index).reduce((sum, { length }) => sum + length + 1, 0);
    return { start, end: start + lines[index].length, text: line };
  };

  const previous = entries.find((other) => other !== entry && other.version);
  const { start, body } = entry.heading;
  const [, before = "", title, after = ""] = HEADING.exec(lines[start].trimEnd())!;
  const rdoc = before.includes("=");
  const heading = before + titleLike({ title, previous, rdoc }, version, date) + after;
  const underline = body - start === 2 ? UNDERLINE.exec(lines[start + 1]) : null;
  const link = lines.findIndex((line) => /^\[unreleased\]:\s.*\.\.HEAD\s*$/i.test(line));
  return [
    replace(start, heading),
    ...underline?.[0].length === title.length ? [replace(start + 1, underline[1].repeat(heading.length))] : [],
    ...link < 0 ? [] : [replace(link, released(lines[link], version).replace(/^\[\w+\]/, `[${version}]`))],
  ];
}

/** A newest entry that has the version already is dated, unless the changelog does without dates. */
function undated([newest, previous]: readonly PlacedEntry[], version: string): PlacedEntry | undefined {
  const hasDate = newest?.date || /\b\d{4}\b/.test(newest?.title.replace(version, "") ?? "");
  return newest?.version === version && !hasDate && (!previous || previous.date) ? newest : undefined;
}

/** Follows the form of the release before, where that is a usual one. */
function titleLike(
  { title, previous, rdoc }: { title: string; previous?: PlacedEntry; rdoc: boolean },
  version: string,
  date: string,
): string {
  const usual = /^((?:version |release )?v?)\d\S*?( ?[-–—/,(:] ?| )\d{4}-\d\d-\d\d(\)?)$/i;
  const [, prefix = "", between = rdoc ? " / " : " - ", closing = ""] = usual.exec(previous?.title ?? "") ?? [];
  const target = /^\[[^\]]*\](\(\S+\.\.HEAD\))/.exec(title)?.[1] ?? "";

  const name = (previous?.heading.title ?? title).startsWith("[")
    ? `[${prefix}${version}]${released(target, version)}`
    : prefix + version;
  return name + between + date + closing;
}

/** A link that compares the last tag with `HEAD` now ends at the tag of this release, which is named like the last. */
function released(link: string, version: string): string {
  return link.replace(/\/([^/]*?)(\.{2,3})HEAD/, (_, from: string, dots: string) => {
    // Before the first release, the link starts at a branch or a commit.
    const prefix = /^(.*?)(?<!\d)\d+\.\d/.exec(from)?.[1] ?? "v";
    return `/${from}${dots}${prefix}${version}`;
  });
}
