import type { MarkedToken, Token, Tokens } from "marked";
import { decodeEntities } from "../../formats/markdown/entities.ts";
import { known, oneLine } from "../../formats/markdown/markdown.ts";
import { safeRemote } from "./html.ts";
import { textOfHtml } from "./raw_html.ts";
import { escapeRoff, filledLines, request, textLine } from "./roff.ts";
import { textOfTokens } from "./token_text.ts";

export interface ManPage {
  name: string;
  section: number;
  version?: string;
  summary?: string;
  /** As `2026-12-21`. */
  date: string;
  authors: readonly string[];
  homepage?: string;
  /** The README's headings are sections of their own. */
  readme?: MarkedToken[];
  /** Each is one section. */
  chapters: readonly { title: string; tokens: MarkedToken[] }[];
}

/** Lines of roff. A paragraph has no macro of its own, because what it needs depends on what comes before it. */
interface Block {
  kind: "section" | "subsection" | "paragraph" | "other";
  lines: string[];
}

/** The manual in the `man` macros. */
export function renderManPage(page: ManPage): string {
  const name = oneLine(page.name);
  const blocks = [
    heading("section", "Name"),
    ...paragraph(`${escapeRoff(name)} \\- ${escapeRoff(oneLine(page.summary ?? "") || "manual")}`),
    heading("section", "Description"),
    ...documentBlocks(page.readme ?? [], 0),
    ...page.chapters.flatMap(({ title, tokens }) => [heading("section", title), ...documentBlocks(tokens, 1)]),
    heading("section", "See also"),
    ...paragraph(escapeRoff(page.homepage ?? "")),
    heading("section", "Authors"),
    ...paragraph(escapeRoff(page.authors.join(", "))),
  ];
  const filled = blocks.filter(({ kind }, i) => kind !== "section" || (blocks[i + 1]?.kind ?? kind) !== "section");
  // The title must have no small letters, and those in an escape count.
  const title = request("TH", name.toUpperCase().replace(/[^\w@/.+-]+/g, "_")).replaceAll("\\-", "-");
  const source = escapeRoff(oneLine(`${name} ${page.version ?? ""}`));
  return [`${title} ${page.section} ${page.date} "${source}"`, ...joined(filled), ""].join("\n");
}

/** A document less its title. Its outermost headings stand `level` below the sections. */
function documentBlocks(tokens: MarkedToken[], level: number): Block[] {
  const first = tokens.find((token) => token.type === "heading");
  const body = tokens.filter((token) => token !== first || token.depth > 1);
  const top = body.reduce((least, token) => token.type === "heading" ? Math.min(least, token.depth) : least, 6);
  return body.flatMap((token) => {
    const depth = token.type === "heading" ? token.depth - top + level : Infinity;
    const text = token.type === "heading" ? oneLine(textOfTokens(token.tokens)) : "";
    return depth > 1 || text === "" ? blocksOf(token) : [heading(depth === 0 ? "section" : "subsection", text)];
  });
}

function heading(kind: "section" | "subsection", text: string): Block {
  return { kind, lines: [kind === "section" ? request("SH", text.toUpperCase()) : request("SS", text)] };
}

function blocksOf(token: MarkedToken): Block[] {
  switch (token.type) {
    case "heading":
      return paragraph(styled("B", inline(token.tokens, "B"), "R"));
    case "paragraph":
    case "text":
      return paragraph(inline(token.tokens ?? [token]));
    case "html":
      return paragraph(escapeRoff(textOfHtml(token.text)));
    case "code":
      return code(token.text);
    case "blockquote":
      return indented(known(token.tokens).flatMap(blocksOf)).map((lines) => ({ kind: "paragraph", lines }));
    case "list":
      return token.items.flatMap((item, i) => listItem(item, token.ordered ? `${Number(token.start) + i}.` : "\\(bu"));
    case "table":
      return token.rows.flatMap((row) => tableRow(token.header, row));
    default:
      return [];
  }
}

function paragraph(escaped: string): Block[] {
  const lines = filledLines(escaped);
  return lines.length > 0 ? [{ kind: "paragraph", lines }] : [];
}

function code(text: string): Block[] {
  if (oneLine(text) === "") return [];
  const lines = text.trimEnd().split("\n")
    .map((line) => textLine(escapeRoff(line.replaceAll("\t", "    ")).trimEnd()) || "\\&");
  return [{ kind: "paragraph", lines: [".RS 4", ".nf", ...lines, ".fi", ".RE"] }];
}

/** The lines of the blocks, set in; nothing if there are none. */
function indented(blocks: Block[]): string[][] {
  return blocks.length > 0 ? [[".RS 4", ...joined(blocks), ".RE"]] : [];
}

function listItem(item: Tokens.ListItem, mark: string): Block[] {
  const blocks = known(item.tokens).flatMap(blocksOf);
  if (blocks.length === 0) return [];
  const lead = blocks[0].lines[0].startsWith(".") ? ["\\&"] : blocks.shift()!.lines;
  const rest = indented(blocks).flatMap((lines) => blocks[0].kind === "paragraph" ? [".sp", ...lines] : lines);
  return [{ kind: "other", lines: [`.IP ${mark} 4`, ...lead, ...rest] }];
}

/** A terminal is too narrow for most tables, so a row is a paragraph with its first cell as the tag. */
function tableRow(header: Tokens.TableCell[], [first, ...others]: Tokens.TableCell[]): Block[] {
  const cells = others.flatMap((cell, i) => {
    const [name, text] = [inline(header[i + 1].tokens, "I").trim(), inline(cell.tokens).trim()];
    const lines = filledLines(others.length > 1 && name && text ? `${styled("I", name, "R")}: ${text}` : text);
    return lines.length > 0 ? [lines] : [];
  });
  const tag = filledLines(inline(first.tokens));
  const body = cells.flatMap((lines, i) => i > 0 ? [".br", ...lines] : lines);
  if (tag.length <= 1) return [{ kind: "other", lines: [".TP 2", tag[0] ?? "\\&", ...body] }];
  // A tag must be one line of input.
  return [{ kind: "paragraph", lines: body.length > 0 ? [...tag, ".RS 2", ...body, ".RE"] : tag }];
}

function joined(blocks: readonly Block[]): string[] {
  return blocks.flatMap(({ kind, lines }, i) => {
    const follows = i > 0 && !blocks[i - 1].kind.endsWith("section");
    return kind === "paragraph" && follows ? [".PP", ...lines] : lines;
  });
}

function inline(tokens: readonly Token[], font: string = "R"): string {
  return known(tokens).map((token) => {
    switch (token.type) {
      case "strong":
        return styled("B", inline(token.tokens, "B"), font);
      case "em":
        return styled("I", inline(token.tokens, "I"), font);
      case "codespan":
        return styled("B", escapeRoff(token.text), font);
      case "link": {
        const text = inline(token.tokens, font);
        const address = safeRemote(decodeEntities(token.href));
        return address && !token.autolink && text.trim() ? `${text} <${escapeRoff(address)}>` : text;
      }
      default:
        return escapeRoff(textOfTokens([token]));
    }
  }).join("");
}

function styled(font: string, escaped: string, outer: string): string {
  return escaped.trim() === "" ? escaped : `\\f${font}${escaped}\\f${outer}`;
}
