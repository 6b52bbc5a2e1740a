import { Lexer, Tokenizer, type Tokens } from "marked";
import { known } from "./markdown.ts";

/** Headings that Markdown lacks: RDoc's `== Title`, and `##Title` without the blank. */
const OTHER_HEADING = /^(?:(={1,6})(?=[^=>])|(#{2,6})(?=[^#\s]))(.*?)(?:\s(?:#{1,6}|={1,6}))?$/s;

/** A heading of a document, with the lines up to the next one. */
export interface Section {
  /** From 1. The lines above the first heading form a section of level 0. */
  level: number;
  title: string;
  /** The indexes of the heading's first line, of the first line after it, and of the next heading. */
  start: number;
  body: number;
  end: number;
}

type Heading = Pick<Section, "level" | "title" | "body">;

/** A document in Markdown or RDoc, cut at its headings. */
export class Outline {
  /** Without blanks at their ends. */
  readonly lines: readonly string[];
  readonly sections: readonly Section[];
  /** The indexes of the lines in fenced code, and of those in comments and front matter. */
  readonly #code = new Set<number>();
  readonly #hidden = new Set<number>();

  /** `isTitle` names lines that count as headings though they have no markup. */
  constructor(text: string, isTitle?: (line: string) => boolean) {
    this.lines = text.split("\n").map((line) => line.trimEnd());
    const headings = this.#readMarkdown();
    const sections: Section[] = [{ level: 0, title: "", start: 0, body: 0, end: this.lines.length }];
    for (let start = 0; start < this.lines.length; start++) {
      if (this.#code.has(start) || this.#hidden.has(start)) continue;
      const heading = isTitle?.(this.lines[start])
        ? { level: 1, title: this.lines[start].trim(), body: start + 1 }
        : otherHeading(this.lines[start], start) ?? headings.get(start);
      if (!heading || !this.#standsAlone(start, heading, sections.at(-1)!)) continue;
      sections.at(-1)!.end = start;
      sections.push({ ...heading, start, end: this.lines.length });
      start = heading.body - 1;
    }
    this.sections = sections;
  }

  /** The text of a range of lines, without comments, and with one blank line wherever there were several. */
  text(from: number, to: number): string {
    const kept: string[] = [];
    for (let index = from; index < to; index++) {
      const line = this.lines[index];
      if (!this.#hidden.has(index) && (line !== "" || kept.at(-1) || this.#code.has(index))) kept.push(line);
    }
    return kept.join("\n").trimEnd();
  }

  /** The runs of lines between blank ones in a section, less code and comments. */
  blocks({ body, end }: Section): string[][] {
    const blocks: string[][] = [[]];
    for (let index = body; index < end; index++) {
      if (this.lines[index] === "" || this.#code.has(index) || this.#hidden.has(index)) blocks.push([]);
      else blocks.at(-1)!.push(this.lines[index]);
    }
    return blocks.filter((block) => block.length > 0);
  }

  /** Notes the lines of code, comments and front matter, and returns the headings by their first lines. */
  #readMarkdown(): Map<number, Heading> {
    const headings = new Map<number, Heading>();
    let next = frontMatterLength(this.lines);
    for (let index = 0; index < next; index++) this.#hidden.add(index);
    // Without their indentation, the fences and comments in lists are found too.
    const flat = this.lines.slice(next).map((line) => line.trimStart()).join("\n");
    for (const token of known(new Lexer({ tokenizer: new FlatTokenizer() }).blockTokens(flat))) {
      const [start, raw] = [next, token.raw.trimEnd()];
      const end = start + raw.split("\n").length;
      next += token.raw.split("\n").length - 1;
      if (
        token.type === "heading" && token.text && !this.lines.slice(start, end).some((line) => /^\s\s|^\t/.test(line))
      ) {
        headings.set(start, { level: token.depth, title: token.text, body: end });
      }
      const isComment = token.type === "html" && (end > start + 1 || !/-->./.test(raw) || raw.endsWith("-->"));
      const marks = token.type === "code" ? this.#code : isComment ? this.#hidden : undefined;
      for (let index = start; index < end; index++) marks?.add(index);
    }
    return headings;
  }

  /** A rule under a paragraph does not make its last line a heading. */
  #standsAlone(start: number, heading: Heading, current: Section): boolean {
    if (heading.body === start + 1 || start === current.body) return true;
    return this.#hidden.has(start - 1) || !/^ ?[^\s*+-]/.test(this.lines[start - 1]);
  }
}

/**
 * Reads all but fences, comments and headings as single lines. So a heading counts straight under a list or a tag, as
 * the authors of plain-text changelogs mean it, and the time is linear however long or deep a list is.
 */
class FlatTokenizer extends Tokenizer {
  override list(): undefined {}
  override blockquote(): undefined {}
  override table(): undefined {}
  override def(): undefined {}

  override html(source: string): Tokens.HTML | undefined {
    return source.startsWith("<!--") ? super.html(source) : undefined;
  }

  override lheading(source: string): Tokens.Heading | undefined {
    // A single dash is an empty item of a list.
    return super.lheading(/^[^\n]*\n[=-]{2}[^\n]*/.exec(source)?.[0] ?? "");
  }

  override paragraph(source: string): Tokens.Paragraph {
    // Tildes straight under a line of text underline it, and open no fence.
    const [raw] = /^\w[^\n]*\n~{4,}(?![^\n])|^[^\n]*/.exec(source)!;
    return { type: "paragraph", raw, text: raw, tokens: [] };
  }
}

function otherHeading(line: string, index: number): Heading | undefined {
  const [, equals, hashes, title] = OTHER_HEADING.exec(line) ?? [];
  return title === undefined ? undefined : { level: (equals ?? hashes).length, title: title.trim(), body: index + 1 };
}

function frontMatterLength(lines: readonly string[]): number {
  const first = lines.findIndex((line) => line !== "");
  return lines[first] === "---" && /^\w+:/.test(lines[first + 1] ?? "") ? lines.indexOf("---", first + 1) + 1 : 0;
}
