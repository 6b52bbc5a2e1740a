import { Lexer, type Links, type Token, type TokensList } from "marked";

/** Emphasis and links that nest deeper are text. The parser's time grows with the depth. */
const DEEPEST = 8;

/** An excerpt lacks the definitions of its links, so every reference counts as defined. */
const ANY_LINK: Links = new Proxy({}, { get: () => ({ href: "" }) });

/** RDoc's `{caption}[address]` and `rdoc-image:address`. */
const RDOC_LINK = /^(?:\{([^{}]*)\}\[[^[\]]*\]|rdoc-image:[^\s}]+)/;

/** Reads a heading or a paragraph of Markdown or RDoc by itself. It refuses nothing, and leaves nested blocks unread. */
export class ExcerptLexer extends Lexer {
  #depth = 0;
  #inBlock = false;

  constructor() {
    super({
      gfm: false,
      extensions: {
        renderers: {},
        childTokens: {},
        startInline: [(source) => source.search(/\{|rdoc-image:/)],
        inline: [(source) => {
          const [raw, caption = ""] = RDOC_LINK.exec(source) ?? [];
          return raw ? { type: "link", raw, tokens: this.inlineTokens(caption) } : undefined;
        }],
      },
    });
    this.tokens.links = ANY_LINK;
  }

  override blockTokens(source: string, tokens: Token[] = []): TokensList {
    if (this.#inBlock) return tokens as TokensList;
    this.#inBlock = true;
    const result = super.blockTokens(source, tokens);
    this.#inBlock = false;
    return result as TokensList;
  }

  override inlineTokens(source: string, tokens?: Token[]): Token[] {
    if (this.#depth === DEEPEST) return [{ type: "text", raw: source, text: source }];
    this.#depth++;
    const result = super.inlineTokens(source, tokens);
    this.#depth--;
    return result;
  }
}
