import type { Token } from "marked";
import { decodeEntities } from "../../formats/markdown/entities.ts";
import { known } from "../../formats/markdown/markdown.ts";
import { textOfHtml } from "./raw_html.ts";

/** What a reader sees of inline Markdown, pictures aside. */
export function textOfTokens(tokens: readonly Token[]): string {
  return known(tokens).map((token) => {
    if (token.type === "image") return "";
    if ("tokens" in token && token.tokens) return textOfTokens(token.tokens);
    if (token.type === "html") return textOfHtml(token.text);
    if (token.type === "text") return decodeEntities(token.text);
    return "text" in token ? token.text : " ";
  }).join("");
}
