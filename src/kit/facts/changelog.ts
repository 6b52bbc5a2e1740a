import { documentNamed } from "../../files/named_files.ts";
import { Outline, type Section } from "../../formats/markdown/outline.ts";
import { plainText } from "../../formats/markdown/plain_text.ts";
import { readDocument } from "../../formats/read_document.ts";

/** One release in a changelog, or the section for what is not released yet. */
export interface ChangelogEntry {
  /** Without a leading `v`. */
  version?: string;
  /** As `YYYY-MM-DD`. */
  date?: string;
  /** The heading, without its markup and links. */
  title: string;
  /** What stands under the heading, as written. */
  text: string;
}

/** An entry with its heading's place in the file. */
export interface PlacedEntry extends ChangelogEntry {
  heading: Section;
  unreleased: boolean;
}

const VERSION = /(?<![\w.])v?(\d+(?:\.\d+)+(?:(?:-(?!\d{4}-\d\d-)|[+.])?[a-z\d]+(?:[-+.][a-z\d]+)*)?)(?![\w]|\.\d)/i;
const STARTS_WITH_VERSION = /^(?:(?:version|release)\s+)?v?\d+\.\d/i;
/** The word for a release that has no date yet. */
const UNRELEASED = /\b(?:unreleased|not (?:yet )?released|in development|tbd|upcoming)\b/i;
const ONLY_NEXT = /^(?:v?next(?: release| version)?|head|main|master|trunk|pending|dev|development)$/i;
const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const LINK_DEFINITION = /^\[(?:v?\d[^\]\n]*|unreleased)\]:\s.*$\n?/gim;
/** A longer heading is cut, which bounds the work of the patterns above. */
const LONGEST_TITLE = 500;

/** The name of the project's changelog, if it has one. */
export function changelogFileOf(root: string): string | undefined {
  return documentNamed(root, "CHANGELOG", "History", "CHANGES", "NEWS");
}

/** The entries of the project's changelog, newest first; none if it has no changelog. */
export function readChangelog(root: string): ChangelogEntry[] {
  const entries = parseChangelog(readDocument(root, changelogFileOf(root)));
  return entries.map(({ version, date, title, text }) => ({ version, date, title, text }));
}

/** The entries of a changelog in Markdown, RDoc or plain text, newest first. */
export function parseChangelog(text: string): PlacedEntry[] {
  const marked = new Outline(text);
  let entries = entriesOf(marked, isRelease);
  if (entries.length === 0) entries = entriesOf(new Outline(text, isPlainTitle), isRelease);
  if (entries.length === 0) entries = entriesOf(marked, isBelowTitle);
  const released = entries.filter(({ version }) => version);
  const ascends = released.length > 1 && released.slice(1).every((entry, i) => isNewer(entry, released[i]));
  return ascends ? [...entries.filter(({ version }) => !version), ...released.reverse()] : entries;
}

function entriesOf(outline: Outline, starts: (section: Section, entry?: Section) => boolean): PlacedEntry[] {
  const ranges: { heading: Section; end: number }[] = [];
  let open = false;
  for (const section of outline.sections.slice(1)) {
    const last = ranges.at(-1);
    if (starts(section, last?.heading)) {
      ranges.push({ heading: section, end: section.end });
      open = true;
    } else if (last && open && (section.level > last.heading.level || isCategory(section))) last.end = section.end;
    else open = false;
  }
  return ranges.map(({ heading, end }) => {
    const title = titleOf(heading);
    const text = outline.text(heading.body, end).replace(LINK_DEFINITION, "").trimEnd();
    const [version, date] = [versionIn(title), dateIn(title)];
    return { version, date, title, text: dedent(text), heading, unreleased: !date && isUnreleased(title) };
  });
}

/** Under an entry, "Upgrading from 1.2" is a part of it, but "1.2.1" is the next entry: some tools set patches lower. */
function isRelease(section: Section, entry?: Section): boolean {
  const title = titleOf(section);
  if (entry && section.level > entry.level) return STARTS_WITH_VERSION.test(title) && versionIn(title) !== undefined;
  return versionIn(title) !== undefined || isUnreleased(title);
}

/** Some tools set "Bug Fixes" at the level of the release that it belongs to. */
function isCategory(section: Section): boolean {
  return /^\W*(?:add|break|bug|chang|deprecat|feat|fix|perf|remov|revert|secur)/i.test(section.title);
}

function isPlainTitle(line: string): boolean {
  const title = line.replace(/^[*_[]+/, "");
  return line.length < 80 && (STARTS_WITH_VERSION.test(title) || /^unreleased\W*$/i.test(title));
}

function isBelowTitle(section: Section, entry?: Section): boolean {
  return entry ? section.level <= entry.level : !/change ?log|history|changes|news|release notes/i.test(section.title);
}

function isUnreleased(title: string): boolean {
  return UNRELEASED.test(title) || ONLY_NEXT.test(title);
}

function titleOf({ title }: Section): string {
  return plainText(title.slice(0, LONGEST_TITLE)).replace(/<\/?[a-z][^>]*>|[[\]]|:$/gi, "").trim();
}

function versionIn(title: string): string | undefined {
  return VERSION.exec(title.replace(/(?<=\S\s+)\(?\b\d\d?\.\d\d?\.\d{4}\b/, ""))?.[1];
}

/** A date in figures alone is read only if the year comes first: `01/02/2024` could be either of two days. */
function dateIn(title: string): string | undefined {
  const rest = title.replace(versionIn(title) ?? "", "");
  const { year, month, day } = (/\b(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)(?!\d)/.exec(rest) ??
    /\b(?<month>[a-z]{3})[a-z]*\.? (?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})\b/i.exec(rest) ??
    /\b(?<day>\d\d?)(?:st|nd|rd|th)? (?<month>[a-z]{3})[a-z]*\.?,? (?<year>\d{4})\b/i.exec(rest))?.groups ?? {};
  const number = year && (Number(month) || MONTHS.indexOf(month.toLowerCase()) + 1);
  const date = number && `${year}-${String(number).padStart(2, "0")}-${day.padStart(2, "0")}`;
  // A day that the calendar lacks, such as 2024-31-01, does not come back as it went in.
  return date && new Date(date).toJSON()?.startsWith(date) ? date : undefined;
}

function isNewer(entry: ChangelogEntry, than: ChangelogEntry): boolean {
  if (entry.date && than.date && entry.date !== than.date) return entry.date > than.date;
  const [a, b] = [entry, than].map(({ version }) => version!.replace(/[^\d.].*/, ""));
  return a.localeCompare(b, "en", { numeric: true }) > 0;
}

function dedent(text: string): string {
  const lines = text.split("\n");
  const indent = lines.reduce((least, line) => line ? Math.min(least, line.search(/\S/)) : least, Infinity);
  return lines.map((line) => line.slice(indent)).join("\n");
}
