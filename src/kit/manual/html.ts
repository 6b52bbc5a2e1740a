import { escape } from "@std/html";
import { Parser, Renderer, type Token, type Tokens } from "marked";
import { decodeEntities } from "../../formats/markdown/entities.ts";
import { oneLine, slugOf } from "../../formats/markdown/markdown.ts";
import { splitHtml, type Tag } from "./raw_html.ts";
import { textOfTokens } from "./token_text.ts";

export interface HtmlOptions {
  /** The address to write for that of a link or picture. With none, only its text is shown. */
  resolve(address: string, kind: "link" | "picture"): string | undefined;
  /** Shows every tag in the Markdown as text, and gives headings no anchors: for HTML that goes into others' pages. */
  embedded?: boolean;
}

export interface Heading {
  depth: number;
  text: string;
  anchor: string;
}

export interface RenderedHtml {
  html: string;
  headings: Heading[];
  /** All that a link may point at, in lower case. */
  anchors: ReadonlySet<string>;
}

const EMPTY_ELEMENTS = new Set(["br", "hr", "img", "source"]);
const KEPT_ATTRIBUTES = new Set([
  "align",
  "alt",
  "colspan",
  "height",
  "id",
  "name",
  "open",
  "rowspan",
  "title",
  "width",
]);

/** Markdown as HTML that runs no script and loads only what `resolve` lets through. */
export function renderHtml(tokens: Token[], options: HtmlOptions): RenderedHtml {
  const renderer = new SafeRenderer(options);
  const html = new Parser({ renderer }).parse(tokens) + renderer.closeTags();
  return { html, headings: renderer.headings, anchors: renderer.anchors };
}

class SafeRenderer extends Renderer {
  readonly headings: Heading[] = [];
  readonly anchors = new Set<string>();
  readonly #repeats = new Map<string, number>();
  readonly #options: HtmlOptions;
  /** The writer's own tags that are open. A stray `</div>` must not close one of the layout. */
  readonly #open: string[] = [];
  readonly #openCounts = new Map<string, number>();

  constructor(options: HtmlOptions) {
    super();
    this.#options = options;
  }

  override heading({ tokens, depth }: Tokens.Heading): string {
    const text = textOfTokens(tokens);
    const slug = slugOf(text) || "section";
    let anchor = slug;
    while (this.anchors.has(anchor)) {
      this.#repeats.set(slug, (this.#repeats.get(slug) ?? 0) + 1);
      anchor = `${slug}-${this.#repeats.get(slug)}`;
    }
    this.anchors.add(anchor);
    this.headings.push({ depth, text: oneLine(text), anchor });
    const id = this.#options.embedded ? "" : ` id="${anchor}"`;
    return `<h${depth}${id}>${this.parser.parseInline(tokens)}</h${depth}>\n`;
  }

  override link({ href, title, text, tokens, autolink }: Tokens.Link): string {
    const content = autolink ? escape(text) : this.parser.parseInline(tokens);
    const address = this.#options.resolve(autolink ? href : decodeEntities(href), "link");
    if (address === undefined) return content;
    return `<a href="${escape(address)}"${title ? ` title="${escape(decodeEntities(title))}"` : ""}>${content}</a>`;
  }

  override image({ href, tokens }: Tokens.Image): string {
    const attributes = new Map([["src", decodeEntities(href)], ["alt", textOfTokens(tokens)]]);
    return this.#tag({ name: "img", closes: false, attributes });
  }

  override html({ text, block }: Tokens.HTML | Tokens.Tag): string {
    if (this.#options.embedded) {
      const shown = escape(text.replace(/<!--[^]*?(?:-->|$)/g, ""));
      return block && shown.trim() ? `<p>${shown.trim()}</p>\n` : shown;
    }
    return [...splitHtml(text)].map((part) => typeof part === "string" ? escape(part) : this.#tag(part)).join("");
  }

  // After a `<code>` or `<script>` tag, the parser takes text for HTML that needs no escaping.
  override text(token: Tokens.Text | Tokens.Escape): string {
    return super.text(token.type === "text" ? { ...token, escaped: false } : token);
  }

  override table(token: Tokens.Table): string {
    return this.#options.embedded ? super.table(token) : `<section class="table">${super.table(token)}</section>\n`;
  }

  /** Closes the writer's tags from this depth on. */
  closeTags(depth: number = 0): string {
    const names = this.#open.splice(depth).reverse();
    for (const name of names) this.#openCounts.set(name, this.#openCounts.get(name)! - 1);
    return names.map((name) => `</${name}>`).join("");
  }

  #tag({ name, closes, attributes }: Tag): string {
    if (closes) return this.#openCounts.get(name) ? this.closeTags(this.#open.lastIndexOf(name)) : "";
    if (name === "source") return "";
    const kept = [...attributes].filter(([key]) => KEPT_ATTRIBUTES.has(key));
    for (const [key, value] of kept) if (key === "id" || key === "name") this.anchors.add(value.toLowerCase());
    if (name === "img") {
      const address = this.#options.resolve(attributes.get("src") ?? "", "picture");
      if (address === undefined) return escape(attributes.get("alt") ?? "");
      kept.unshift(["src", address]);
    } else if (name === "a" && attributes.has("href")) {
      const address = this.#options.resolve(attributes.get("href")!, "link");
      if (address !== undefined) kept.unshift(["href", address]);
    }
    if (!EMPTY_ELEMENTS.has(name)) {
      this.#open.push(name);
      this.#openCounts.set(name, (this.#openCounts.get(name) ?? 0) + 1);
    }
    return `<${name}${kept.map(([key, value]) => ` ${key}="${escape(value)}"`).join("")}>`;
  }
}

/** Whether an address leads to another site, or to another kind of program. */
export function isRemote(address: string): boolean {
  return /^(?:[a-z][a-z\d+.-]*:|\/\/)/i.test(address);
}

/** A remote address that is safe to follow: one that runs no script and opens no file of the reader's. */
export function safeRemote(address: string): string | undefined {
  return /^(?:(?:https?|ftps?|mailto|tel|ircs?|xmpp|matrix|news):|\/\/)/i.test(address) ? address : undefined;
}
