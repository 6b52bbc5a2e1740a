import { escapeXml } from "../../../formats/xml.ts";
import type { Value } from "../value.ts";

/** Follows a file as it is written, to escape each value for the place where it lands. */
export interface Escaper {
  /** Takes note of text that goes into the file as it is. */
  pass(text: string): void;
  /** What to write for a value, or why it cannot stand here. */
  escape(value: Value): string | { problem: string };
}

const JSON_NAME = /\.(json[c5]?|webmanifest)$/i;
const XML_NAME = /\.(xml|\w*proj|props|targets|nuspec|resx|xaml|xsd|xslt?|wxs|plist|svg|x?html?|runsettings)$/i;
const IS_LIST = { problem: "is a list, which fits only where JSON expects a value" };

/** The escaper for a file, by its name or else its first characters: a `.config` may be XML or anything else. */
export function escaperFor(name: string, start: string): Escaper {
  if (JSON_NAME.test(name)) return new JsonEscaper();
  const tagged = /^\s*<\?xml\s/.test(start) || (/\.config$/i.test(name) && /^\s*<[\w!?]/.test(start));
  return tagged || XML_NAME.test(name) ? new XmlEscaper() : { pass: () => {}, escape: plainText };
}

/** A value with no escaping. */
export function plainText({ text }: Value): ReturnType<Escaper["escape"]> {
  return text ?? IS_LIST;
}

/** Tracks which of several delimited stretches, such as strings and comments, the end of a text lies in. */
class Stretches {
  /** The delimiter that opened it; `""` for none. */
  open = "";
  readonly #closers: Record<string, string>;

  /** The closing delimiter of each opening one. Between double quotes, a backslash hides the next character. */
  constructor(closers: Record<string, string>) {
    this.#closers = closers;
  }

  pass(text: string): void {
    const openers = Object.keys(this.#closers);
    for (let at = 0; at < text.length;) {
      const wanted = this.open === "" ? openers : [this.#closers[this.open]];
      const found = wanted.find((delimiter) => text.startsWith(delimiter, at));
      if (found) this.open = this.open === "" ? found : "";
      at += found?.length ?? (this.open === '"' && text[at] === "\\" ? 2 : 1);
    }
  }
}

class JsonEscaper implements Escaper {
  readonly #stretches = new Stretches({ '"': '"', "//": "\n", "/*": "*/" });

  pass(text: string): void {
    this.#stretches.pass(text);
  }

  escape({ text, json }: Value): ReturnType<Escaper["escape"]> {
    const { open } = this.#stretches;
    if (open === "") return json;
    if (text === undefined) return IS_LIST;
    const escaped = JSON.stringify(text).slice(1, -1);
    // Neither the value nor its absence may bring a star and a slash together.
    return open === "/*" ? escaped.replaceAll("*", "\\u002a").replace(/^\//, "\\/") || " " : escaped;
  }
}

class XmlEscaper implements Escaper {
  readonly #stretches = new Stretches({ "<![CDATA[": "]]>", "<!--": "-->" });

  pass(text: string): void {
    this.#stretches.pass(text);
  }

  escape({ text }: Value): ReturnType<Escaper["escape"]> {
    if (text === undefined) return IS_LIST;
    const escaped = escapeXml(text);
    if (escaped.split("\ufffd").length !== text.split("\ufffd").length) {
      return { problem: "has a control character that XML cannot hold" };
    }
    const { open } = this.#stretches;
    // A comment may not hold two hyphens in a row.
    if (open === "<!--") return escaped.replace(/^-|-(?=-|$)/g, "&#45;") || " ";
    if (open === "") return escaped;
    // CDATA has no escapes, so a value that could end it stands between two such sections.
    return /[\]>\r]|^$/.test(text) ? `]]>${escaped}<![CDATA[` : text;
  }
}
