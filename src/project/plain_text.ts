import { decodeEntities } from "./entities.ts";

/** Only the tags that READMEs use: `Vec<T>` is text. */
const TAG =
  /<\/?(?:a|b|br|center|code|div|em|h[1-6]|hr|i|img|kbd|p|picture|small|source|span|strong|su[bp]|tt)(?:\s[^<>]*)?\/?>/gi;
const TARGET = String.raw`(?:\((?:[^()]|\([^()]*\))*\)|\[[^[\]]*\])`;
const IMAGE = new RegExp(String.raw`!\[[^[\]]*\]${TARGET}?|rdoc-image:[^\s}]+`, "g");
const LINK = new RegExp(String.raw`(?<!\w)\[([^[\]]*)\]${TARGET}|\{([^{}]*)\}\[[^[\]]*\]`, "g");
const EMPHASIS = /(?<![\w*+])(\*\*|__|\*|_|\+)(?=[^\s*_+])(.{1,500}?)(?<=\S)\1(?![\w*+])/g;
const ABBREVIATION = /(?:^|[\s(])(?:[A-Z]|[a-zA-Z]\.[a-zA-Z]|[Vv]s|cf|approx|incl|Mrs?|Ms|Dr|St|Inc|Ltd|No)\.$/;

/** A paragraph of Markdown or RDoc as one line of text, without images, link targets and emphasis. */
export function plainText(markup: string): string {
  // What is meant literally sits out the other rules behind a NUL, which no text has.
  const literals: string[] = [];
  return decodeEntities(
    markup.replace(/[\s\0]+/g, " ")
      .replace(
        /``(.+?)``|`([^`]+)`|\\([!-/:-@[-`{-~])|<(https?:[^\s<>]+)>/g,
        (_, ...groups: (string | undefined)[]) => `\0${literals.push(groups.find(Boolean)!) - 1}\0`,
      )
      .replace(/<!--.*?-->/g, "").replace(/<br ?\/?>/gi, " ").replace(TAG, "").replace(IMAGE, "").replace(LINK, "$1$2")
      .replace(EMPHASIS, "$2").replace(EMPHASIS, "$2"),
  ).replace(/\0(\d+)\0/g, (_, index: string) => literals[Number(index)] ?? "").replace(/\s+/g, " ").trim();
}

/** The first sentence of a text, or all of its first paragraph if that has no full stop. */
export function firstSentence(text: string): string {
  const paragraph = text.trim().split(/\n\s*\n/, 1)[0].replace(/\s+/g, " ").trim();
  for (const { index, 0: stop } of paragraph.matchAll(/[.!?]["')]?(?= )|[。！？]/g)) {
    const end = index + stop.length;
    if (!ABBREVIATION.test(paragraph.slice(Math.max(0, end - 12), end))) return paragraph.slice(0, end);
  }
  return paragraph;
}
