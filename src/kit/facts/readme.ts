import type { MarkedToken } from "marked";
import type { GivenFacts } from "../../api/facts.ts";
import { ExcerptLexer } from "../../formats/markdown/excerpt_lexer.ts";
import { known } from "../../formats/markdown/markdown.ts";
import { Outline, type Section } from "../../formats/markdown/outline.ts";
import { plainText } from "../../formats/markdown/plain_text.ts";

/** A longer line or paragraph is cut, which bounds the work of the patterns. */
const LONGEST = 8000;
const BULLET = /^\s*(?:[*+-]|\d+\.)\s+/;
/** A title is a name if it is one word, perhaps followed by a version or a tag line. */
const NAME_IN_TITLE = /^((?:@[\w.-]+\/)?[\p{L}\p{N}][\p{L}\p{N}_.-]*)(?:\(\d\))?(?:$|: | (?:--?|[–—]) | v?\d+\.\d)/u;
const INTRODUCTION = /^(?:description|about|overview|introduction)$/i;
const CONTENTS = /^(?:table of )?contents$/i;
/** The sections that follow the introduction. A paragraph under them does not describe the project. */
const LATER =
  /^(?:install|usage|synopsis|example|licen[cs]e|getting started|quick ?start|requirements|contribut|api\b|demo|doc|feature)/i;
const LICENSES: readonly (readonly [RegExp, string])[] = [
  [/\bMIT\b/, "MIT"],
  [/\bISC\b/, "ISC"],
  [/\bApache(?: License)?,?[ -](?:v|version )?2/i, "Apache-2.0"],
  [/\bBSD[ -]2|\b2-clause BSD/i, "BSD-2-Clause"],
  [/\bBSD[ -]3|\b3-clause BSD/i, "BSD-3-Clause"],
  [/\b(?:MPL|Mozilla Public License),?[ -](?:v|version )?2/i, "MPL-2.0"],
  [/\bUnlicense\b/, "Unlicense"],
];

/** What a README in Markdown or RDoc says about its project. */
export function parseReadme(text: string): GivenFacts {
  const outline = new Outline(text);
  const headed = (title: RegExp): Section | undefined =>
    outline.sections.find((section) => title.test(titleOf(section)));
  const [described, licensed] = [headed(/^description$/i), headed(/^licen[cs]es?$/i)];
  const top = topOf(outline);
  const urls = urlsIn(top.flatMap((section) => outline.blocks(section)).flat());
  return {
    name: top[1] && nameIn(titleOf(top[1])),
    description: described && descriptionIn(outline.blocks(described)) || firstParagraph(outline, top),
    licenses: licensed && licensesIn(outline.blocks(licensed).slice(0, 2).flat().join(" ")),
    homepage: urls.home ?? urls.homepage ?? urls["home page"] ?? urls.website,
    urls,
  };
}

function titleOf({ title }: Section): string {
  return plainText(title.slice(0, LONGEST)).replace(/^[^\p{L}\p{N}@]+|:$/gu, "").trim();
}

/** What stands above the first heading, and under it too if that is the document's title. */
function topOf(outline: Outline): Section[] {
  const [above, first] = outline.sections;
  if (!first || INTRODUCTION.test(titleOf(first)) || CONTENTS.test(titleOf(first))) return [above];
  const titledAbove = outline.blocks(above).some((block) => /<h1/i.test(block.join()) || paragraphIn(block));
  return first.level === 1 || !(titledAbove || LATER.test(titleOf(first))) ? [above, first] : [above];
}

function nameIn(title: string): string | undefined {
  const name = NAME_IN_TITLE.exec(title);
  if (!name || /^read_?me(\.|$)/i.test(name[1])) return undefined;
  // Capitals throughout are a style of heading, not a spelling.
  return name[1] === name[1].toUpperCase() ? name[1].toLowerCase() : name[1];
}

function descriptionIn(blocks: readonly string[][]): string {
  return blocks.map((block) => listIn(block) ?? paragraphIn(block)).filter(Boolean).join("\n\n");
}

function tokensOf(lines: readonly string[]): MarkedToken[] {
  return known(new ExcerptLexer().blockTokens(lines.join("\n").slice(0, LONGEST)));
}

/** The items of a list, those of every depth alike. */
function listIn(block: readonly string[]): string | undefined {
  const tokens = tokensOf(block.map((line) => line.trimStart()));
  if (tokens[0]?.type !== "list") return undefined;
  const items = tokens.flatMap((token) => token.type === "list" ? token.items : []);
  return items.map(({ text }) => `- ${plainText(text)}`).join("\n");
}

function firstParagraph(outline: Outline, top: readonly Section[]): string | undefined {
  for (const section of outline.sections) {
    if (LATER.test(titleOf(section)) && !top.includes(section)) break;
    if (CONTENTS.test(titleOf(section))) continue;
    for (const block of outline.blocks(section)) {
      const paragraph = paragraphIn(block);
      if (paragraph) return paragraph;
    }
  }
  return undefined;
}

/** The prose of a block; nothing for code, tables, lists, alerts, and rows of badges or links. */
function paragraphIn(block: readonly string[]): string | undefined {
  const lines = block.map((line) => line.slice(0, LONGEST).replace(/^ ?> ?/, ""));
  if (/^(?: {2}\$ |\s*\||\[!\w+\]$)/.test(lines[0]) || lines.some((line) => /^[^:]{1,40}::\s/.test(line))) {
    return undefined;
  }
  const tokens = tokensOf(lines);
  const end = tokens.findIndex((token) =>
    token.type === "list" || token.type === "def" || token.type === "code" && token.codeBlockStyle === "indented"
  );
  const markup = tokens.slice(0, end < 0 ? undefined : end).map(({ raw }) => raw).join("").split("\n")
    .filter((line) => !linkIn(line)).join("\n").replace(/<h([1-6])[\s>].*?<\/h\1>/gis, "");
  const prose = plainText(markup.replace(/<a\s.*?<\/a>/gis, ""), { captions: false });
  return /\p{L}/u.test(prose) ? plainText(markup) : undefined;
}

function urlsIn(lines: readonly string[]): Record<string, string> {
  const urls = new Map<string, string>();
  for (const { label, url } of lines.flatMap((line) => linkIn(line) ?? [])) {
    const name = label?.toLowerCase() ?? (urls.size === 0 ? "home" : url.replace(/^https?:\/\/|\/$/gi, ""));
    if (!urls.has(name)) urls.set(name, url);
  }
  return Object.fromEntries(urls);
}

/** A line that is a link and nothing else: `home :: URL`, `Home: URL`, `* [Home](URL)` or `* URL`. */
function linkIn(line: string): { label?: string; url: string } | undefined {
  if (line.length > 1000) return undefined;
  const item = line.replace(BULLET, "").replaceAll("**", "").replace(/\s+/g, " ").trim();
  const [, label, rest] = /^(?:([^:[\]<>]{1,40}?) ?(?:::|:(?!\/\/)) ?)?(.*)$/s.exec(item)!;
  const [first] = rest.includes("://") ? known(new ExcerptLexer().inlineTokens(rest)) : [];
  const isLink = first?.type === "link" && first.raw === rest && first.tokens[0]?.type !== "image";
  const { text, href: url } = isLink ? first : { text: "", href: rest };
  if (!/^https?:\/\/\S+$/i.test(url) || (!label && !BULLET.test(line))) return undefined;
  const caption = text && !text.includes("://") ? text : undefined;
  // Outside a list, "Maintainer: [Name](URL)" is a sentence.
  if (caption && !BULLET.test(line) && !item.includes("::")) return undefined;
  const name = label ?? caption;
  return { label: name && plainText(name), url };
}

function licensesIn(text: string): string[] {
  const head = text.slice(0, LONGEST);
  const exact = head.match(/\b[AL]?GPL-\d\.\d-(?:only|or-later)\b/g) ?? [];
  return [...new Set([...LICENSES.filter(([pattern]) => pattern.test(head)).map(([, name]) => name), ...exact])];
}
