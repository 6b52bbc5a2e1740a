import type { Span } from "./text_edits.ts";

const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?|\/\/.*|\/\*[^]*?(?:\*\/|$)|[{}[\]:,]/g;
const XML_TOKEN = /<!--[^]*?(?:-->|$)|<!\[CDATA\[[^]*?(?:\]\]>|$)|<(\/?)([\w.:-]+)(?:"[^"<]*"|'[^'<]*'|[^<>"'])*>/g;

/** Where the group named `version` matches. */
export function matchSpans(text: string, pattern: RegExp): Span[] {
  return [...text.matchAll(new RegExp(pattern, `dgm${pattern.flags}`))].map(({ indices }) => {
    const [start, end] = indices!.groups!.version!;
    return { start, end };
  });
}

/** Where the string at a path of keys stands, within its quotes, in JSON that may have comments. */
export function jsonSpans(text: string, path: readonly string[]): Span[] {
  const spans: Span[] = [];
  /** The current key of each open object, as written. An array has none. */
  const keys: (string | undefined)[] = [];
  let previous = "";
  for (const { 0: token, index } of text.matchAll(JSON_TOKEN)) {
    if (token.startsWith("/")) continue;
    if (token === "{" || token === "[") keys.push(undefined);
    else if (token === "}" || token === "]") keys.pop();
    else if (token === ":") keys[keys.length - 1] = previous;
    else if (token !== "," && previous === ":" && keys.length === path.length) {
      if (path.every((key, i) => keys[i] === JSON.stringify(key))) {
        spans.push({ start: index + 1, end: index + token.length - 1 });
      }
    }
    previous = token;
  }
  return spans;
}

/** Where the text of the elements stands whose path of names, such as `project/version`, matches. */
export function xmlSpans(text: string, path: RegExp): Span[] {
  const spans: Span[] = [];
  const open: string[] = [];
  for (const { 0: tag, 1: closes, 2: name, index } of text.matchAll(XML_TOKEN)) {
    if (!name || tag.endsWith("/>")) continue;
    if (closes) open.pop();
    else if (open.push(name) < 10 && path.test(open.join("/"))) {
      const from = index + tag.length;
      const [, blanks, value] = /^(\s*)([^<\s]*)/.exec(text.slice(from, from + 500))!;
      spans.push({ start: from + blanks.length, end: from + blanks.length + value.length });
    }
  }
  return spans;
}

/** Where `version = "…"` stands in those tables of a TOML text that `wanted` picks by their header and lines. */
export function tomlSpans(text: string, wanted: (header: string, table: string) => boolean): Span[] {
  let offset = 0;
  return text.split(/^(?=[ \t]*\[)/m).flatMap((table) => {
    const from = offset;
    offset += table.length;
    if (!wanted(/^[ \t]*\[\[?([^\]\n]*)\]/.exec(table)?.[1].trim() ?? "", table)) return [];
    const spans = matchSpans(table, /^[ \t]*version[ \t]*=[ \t]*["'](?<version>[^"'\n]*)/);
    return spans.map(({ start, end }) => ({ start: from + start, end: from + end }));
  });
}
