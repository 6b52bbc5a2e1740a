import type { MarkedToken, Token } from "marked";
import { decodeEntities } from "./entities.ts";
import { ExcerptLexer } from "./excerpt_lexer.ts";
import { known } from "./markdown.ts";

/** Only the tags that READMEs use: `Vec<T>` is text. */
const TAG =
  /^<(?:!--|\/?(?:a|b|br|center|code|div|em|h[1-6]|hr|i|img|kbd|p|picture|small|source|span|strong|su[bp]|tt)[\s/>])/i;
const RDOC_CODE = /(?<![\w*+])\+([^\s*_+](?:[^+]{0,500}[^\s+])?)\+(?![\w*+])/g;
const ABBREVIATION = /(?:^|[\s(])(?:[A-Z]|[a-zA-Z]\.[a-zA-Z]|[Vv]s|cf|approx|incl|Mrs?|Ms|Dr|St|Inc|Ltd|No)\.$/;

/** A paragraph of Markdown or RDoc as one line of text, without images, link targets and emphasis. */
export function plainText(markup: string, { captions = true }: { captions?: boolean } = {}): string {
  const textOf = (token: MarkedToken, before?: MarkedToken): string => {
    if (token.type === "image") return "";
    if (token.type === "html") return /^<br\b/i.test(token.raw) ? " " : TAG.test(token.raw) ? "" : token.raw;
    if (token.type === "text") return decodeEntities(token.raw.replace(RDOC_CODE, "$1"));
    if (token.type === "link" && token.raw.startsWith("[")) {
      if (!captions) return "";
      // Neither `a[0](1)` nor a lone `[word]` is meant as a link.
      if (before?.type === "text" && /\w$/.test(before.raw) && /^\w*$/.test(token.text)) return token.raw;
      if (token.raw === `[${token.text}]`) return `[${join(token.tokens)}]`;
    }
    return "tokens" in token ? join(token.tokens) : "text" in token ? token.text : " ";
  };
  const join = (tokens?: Token[]): string => known(tokens).map((token, i, all) => textOf(token, all[i - 1])).join("");
  return join(new ExcerptLexer().inlineTokens(markup.replace(/[\s\0]+/g, " "))).replace(/\s+/g, " ").trim();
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
