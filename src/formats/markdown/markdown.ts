import { Lexer, type MarkedToken, type Token } from "marked";
import { ConfigurationError } from "../../platform/errors.ts";

/** How deep markup may nest. The parser's time and memory grow with the square of the depth. */
const DEEPEST = 64;
const MARKER = String.raw`(?:>|[-+*][ \t]|\d{1,9}[.)][ \t])`;
/** Too many markers on one line, or one that is indented past that many levels. */
const TOO_DEEP = new RegExp(`^(?:[ \\t]*${MARKER}){${DEEPEST + 1}}|^(?: {4}|\\t){${DEEPEST}}[ \\t]*${MARKER}`);
const RULE = /^[-*\s]+$/;

/** Parses GitHub's dialect of Markdown. `place` names the text in the error. */
export function parseMarkdown(text: string, place: string): MarkedToken[] {
  if (text.split("\n").some((line) => TOO_DEEP.test(line) && !RULE.test(line))) throw tooDeep(place);
  return known(new ShallowLexer(place).lex(text));
}

/** Holds the limit for emphasis and links too, whose depth no line shows. */
class ShallowLexer extends Lexer {
  readonly #place: string;
  #depth = 0;

  constructor(place: string) {
    super();
    this.#place = place;
  }

  override inlineTokens(source: string, tokens?: Token[]): Token[] {
    if (++this.#depth > DEEPEST) throw tooDeep(this.#place);
    const result = super.inlineTokens(source, tokens);
    this.#depth--;
    return result;
  }
}

function tooDeep(place: string): ConfigurationError {
  return new ConfigurationError(`"${place}" nests its markup past the limit of ${DEEPEST} levels`, {
    place,
    remedy: "Flatten it, or put such text into a code block.",
  });
}

/** Tokens as the parser's own kinds, which are all that occur: no extension is in use. */
export function known(tokens: readonly Token[] = []): MarkedToken[] {
  return tokens as MarkedToken[];
}

/** Markdown that shows exactly this text, on one line. */
export function escapeMarkdown(text: string): string {
  return oneLine(text).replace(/[\\`*_[\]<>&~|#]|^[-+=]|(?<=^\d+)[.)]/g, "\\$&");
}

/** Text with each run of blanks, line breaks and control characters as one space. */
export function oneLine(text: string): string {
  return text.replace(/[\s\p{Cc}]+/gu, " ").trim();
}

/** The anchor that GitHub gives a heading. */
export function slugOf(heading: string): string {
  return heading.toLowerCase().replace(/[^\p{L}\p{M}\p{N}_ -]/gu, "").replaceAll(" ", "-");
}
