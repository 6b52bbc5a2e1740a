/** A reminder in a comment. */
export interface Note {
  line: number;
  tag: string;
  /** What follows the tag on its line. */
  text: string;
}

/** Minified code has lines of megabytes; no more than this is looked at on either side of a tag. */
const REACH = 500;
const STRING = String.raw`"(?:[^"\\]|\\.)*"|(?<!\w)'(?:[^'\\]|\\.)*'|\`[^\`]*\``;
/** Marks that start a comment in many languages, and are seldom anything else. */
const ANYWHERE = String.raw`(?<!:)//|/\*|<!--|(?<![\w$&{/])#|\(\*|\{-|\{#|<%#|^\s*(?:\*|--|;|%|"""|'''|=begin)`;
const BY_EXTENSION: readonly (readonly [RegExp, string])[] = [
  [/\.(?:sql|lua|hs|elm|ad[abs]|vhdl?)$/i, "--"],
  [/\.(?:ini|lisp|el|clj[cs]?|scm|asm|s)$/i, ";"],
  [/\.(?:tex|erl|m)$/i, "%"],
  [/\.(?:vb|vbs|bas)$/i, "'"],
  [/\.(?:bat|cmd)$/i, String.raw`^\s*(?:@?(?:rem|REM|Rem)\b|::)`],
  [/\.(?:f9\d|f0\d)$/i, "!"],
  [/\.vim$/i, String.raw`^\s*"`],
];
const PROSE = /\.(?:md|markdown|rdoc|txt|rst|adoc)$|(?:^|\/)(?:README|TODO)$/i;
const BLOCKS = /\/\*(?=[\s*!])|\*\/|<!--|-->|^=begin|^=end|"""/gm;

/** Finds tags in comments. It knows the marks of the usual languages, not their grammars. */
export class NoteFinder {
  readonly #tags: RegExp;
  readonly #scanners = new Map<string, RegExp>();

  constructor(tags: readonly string[]) {
    this.#tags = new RegExp(`(?<!\\w)(?:${tags.map((tag) => RegExp.escape(tag)).join("|")})(?!\\w|\\.\\w)`, "g");
  }

  /** A tag counts as the first word of a comment, or later in one if a colon follows. At most one counts in a line. */
  *notesIn(text: string, file: string): Generator<Note> {
    const blocks = new BlockComments(text);
    let [line, lineStart, lineEnd, noted] = [0, 0, -1, 0];
    for (const { 0: tag, index } of text.matchAll(this.#tags)) {
      while (lineEnd < index) {
        [line, lineStart] = [line + 1, lineEnd + 1];
        lineEnd = text.indexOf("\n", lineStart);
        if (lineEnd < 0) lineEnd = text.length;
      }
      if (noted === line || index - lineStart > REACH) continue;
      const [before, after] = [
        text.slice(lineStart, index),
        text.slice(index + tag.length, Math.min(lineEnd, index + REACH)),
      ];
      const comment = this.#commentBefore(before + tag + after, before.length, file) ??
        (PROSE.test(file) || blocks.holds(index) ? before : undefined);
      if (comment === undefined || /["'`]$/.test(comment) && !/^['\s]*$/.test(comment)) continue;
      if (/[\p{L}\p{N}]/u.test(comment) && !/^(?:\([^()]*\))?:/.test(after)) continue;
      noted = line;
      yield {
        line,
        tag,
        text: after.replace(/^[ \t]*[:-]?/, "").replace(/(?:\*\/|-->|\*\)|-\}|#\}|%>|""").*/, "").trim(),
      };
    }
  }

  /** What stands between the mark that starts a comment in this line and the tag; nothing if no comment starts. */
  #commentBefore(line: string, tagAt: number, file: string): string | undefined {
    const own = BY_EXTENSION.find(([name]) => name.test(file))?.[1] ?? "(?!)";
    if (!this.#scanners.has(own)) {
      this.#scanners.set(own, new RegExp(`/\\*.*?\\*/|(${own}|${ANYWHERE})|${STRING}`, "g"));
    }
    for (const { 0: token, 1: mark, index } of line.matchAll(this.#scanners.get(own)!)) {
      if (index >= tagAt) break;
      const opening = mark ?? (token.startsWith("/*") && index + token.length > tagAt ? "/*" : undefined);
      if (opening !== undefined) return line.slice(index + opening.length, tagAt);
    }
    return undefined;
  }
}

/** Tells, for places that are asked in ascending order, whether they lie in a comment of several lines. */
class BlockComments {
  readonly #text: string;
  #marks?: Iterator<RegExpExecArray, undefined>;
  #next?: RegExpExecArray;
  #closing?: string;

  constructor(text: string) {
    this.#text = text;
  }

  holds(index: number): boolean {
    if (!this.#marks) this.#next = (this.#marks = this.#text.matchAll(BLOCKS)).next().value;
    for (; this.#next && this.#next.index < index; this.#next = this.#marks.next().value) {
      const [mark] = this.#next;
      if (!this.#closing) this.#closing = { "/*": "*/", "<!--": "-->", "=begin": "=end", '"""': '"""' }[mark];
      else if (mark === this.#closing) this.#closing = undefined;
    }
    return this.#closing !== undefined;
  }
}
