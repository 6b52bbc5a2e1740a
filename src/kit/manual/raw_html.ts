import { decodeEntities } from "../../formats/markdown/entities.ts";

/** A tag that a writer put into Markdown. */
export interface Tag {
  name: string;
  closes: boolean;
  attributes: ReadonlyMap<string, string>;
}

/** The elements that format text. Any other, such as `<script>` or the `<T>` of `List<T>`, is text. */
const ELEMENTS = new Set(
  ("a abbr b blockquote br center code dd del details div dl dt em h1 h2 h3 h4 h5 h6 hr i img ins kbd li mark ol p " +
    "picture pre q s samp small source span strong sub summary sup table tbody td tfoot th thead tr tt u ul var")
    .split(" "),
);

const MARKUP = /<!--[^]*?(?:-->|$)|<(\/?)([a-z][a-z\d]*)((?:\s(?:"[^"<]*"|'[^'<]*'|[^<>"'])*)?)\/?>/gi;
const ATTRIBUTE = /([\w:-]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+)))?/g;

/** Splits HTML into its formatting tags and the text between them. Comments are left out. */
export function* splitHtml(html: string): Generator<Tag | string> {
  let done = 0;
  for (const { 0: whole, 1: slash, 2: name, 3: rest, index } of html.matchAll(MARKUP)) {
    if (name !== undefined && !ELEMENTS.has(name.toLowerCase())) continue;
    if (index > done) yield decodeEntities(html.slice(done, index));
    done = index + whole.length;
    if (name === undefined) continue;
    const attributes = rest.matchAll(ATTRIBUTE).map(([, key, ...values]): [string, string] => [
      key.toLowerCase(),
      decodeEntities(values.join("")),
    ]);
    yield { name: name.toLowerCase(), closes: slash !== "", attributes: new Map(attributes) };
  }
  if (done < html.length) yield decodeEntities(html.slice(done));
}

/** What a reader sees of HTML. */
export function textOfHtml(html: string): string {
  return [...splitHtml(html)].map((part) => typeof part === "string" ? part : part.name === "br" ? " " : "").join("");
}
