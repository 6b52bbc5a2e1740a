import { escapeMarkdown } from "../../formats/markdown/markdown.ts";
import { codeBlock, codeSpan } from "../../formats/markdown_code.ts";

const HEADING = /^(={1,6})[ \t]*([^=\s].*)$/;
const ITEM = /^(\s*)([-*]|\d+\.)\s+(\S.*)$/;
const LABELLED = /^(\s*)(?:\[([^\]]+)\]|(\S.*?)::)(?:\s+(.*))?$/;
const INLINE = new RegExp(
  [
    String.raw`<(?:tt|code)>(?<tagged>[^<]+)</(?:tt|code)>`,
    String.raw`(?<!\w)\+(?<code>[\w.:#/-]+)\+(?!\w)`,
    "`(?<ticked>[^`]+)`",
    String.raw`<b>(?<bold>[^<]+)</b>|(?<![\w*])\*(?<starred>[\w-]+)\*(?![\w*])`,
    String.raw`<(?:em|i)>(?<italic>[^<]+)</(?:em|i)>|(?<!\w)_(?<scored>[^\W_]+)_(?!\w)`,
    String.raw`(?:\{(?<label>[^{}]+)\}|\b(?<word>\w+))\[(?:link:|(?=https?:|mailto:))(?<address>[^\s<>[\]]+)\]`,
    String.raw`(?<url>\bhttps?://[^\s<>]*[^\s<>.,;:!?)])`,
  ].join("|"),
  "g",
);

/** A document as Markdown. One whose name does not tell is RDoc, unless it has Markdown's headings or fences. */
export function asMarkdown(text: string, path: string): string {
  if (/\.(md|markdown)$/i.test(path)) return text;
  const looksMarkdown = /^(#{1,6} |```|\S.*\n={3,}\s*$)/m.test(text) && !/^=+ \S/m.test(text);
  return looksMarkdown && !/\.rdoc$/i.test(path) ? text : rdocToMarkdown(text);
}

/** Translates the RDoc of READMEs and histories: headings, lists, verbatim blocks, type faces and links. */
export function rdocToMarkdown(text: string): string {
  const lines = text.split("\n").map((line) => line.trimEnd().replace(/^\t+/, (tabs) => " ".repeat(8 * tabs.length)));
  const out: string[] = [];
  /** The open list items: where the text of each starts in the RDoc, and how far it is indented in the Markdown. */
  const items: { column: number; indent: string }[] = [];
  for (let i = 0; i < lines.length; i++) {
    const line = lines[i];
    const column = line.search(/\S/);
    const heading = HEADING.exec(line);
    while (line && column < (items.at(-1)?.column ?? 0)) items.pop();
    const { column: margin = 0, indent = "" } = items.at(-1) ?? {};
    const item = ITEM.exec(line);
    const labelled = LABELLED.exec(line);
    if (line === "") out.push("");
    else if (heading) out.push("", `${"#".repeat(heading[1].length)} ${inline(heading[2].replace(/:$/, ""))}`, "");
    else if (/^-{3,}$/.test(line)) out.push("", "---", "");
    else if (item && column - margin < 4) {
      out.push(`${indent}${item[2]} ${inline(item[3])}`);
      items.push({ column: line.length - item[3].length, indent: indent + " ".repeat(item[2].length + 1) });
    } else if (labelled && column === margin) {
      out.push(`${indent}- **${inline(labelled[2] ?? labelled[3])}** ${inline(labelled[4] ?? "")}`);
      items.push({ column: labelled[4] ? line.length - labelled[4].length : column + 1, indent: `${indent}  ` });
    } else if (column > margin && !lines[i - 1]) {
      const block: string[] = [];
      while (i < lines.length && (lines[i] === "" || lines[i].search(/\S/) > margin)) block.push(lines[i++]);
      const cut = block.reduce((least, row) => row ? Math.min(least, row.search(/\S/)) : least, column);
      out.push(
        indent + codeBlock(block.map((row) => row.slice(cut)).join("\n").trimEnd()).replaceAll("\n", `\n${indent}`),
        "",
      );
      i--;
    } else out.push(indent + inline(line));
  }
  return out.join("\n");
}

function inline(line: string): string {
  // Escaping trims, and the blanks beside a piece of markup count.
  const prose = (text: string): string => text.replace(/\S(?:.*\S)?/s, escapeMarkdown);
  let done = 0, result = "";
  for (const { 0: whole, index, groups: found = {} } of line.matchAll(INLINE)) {
    const code = found.tagged ?? found.code ?? found.ticked;
    const [bold, italic] = [found.bold ?? found.starred, found.italic ?? found.scored];
    result += prose(line.slice(done, index));
    if (code) result += codeSpan(code);
    else if (bold) result += `**${escapeMarkdown(bold)}**`;
    else if (italic) result += `*${escapeMarkdown(italic)}*`;
    else if (found.url) result += `<${found.url}>`;
    else result += `[${escapeMarkdown(found.label ?? found.word)}](<${found.address}>)`;
    done = index + whole.length;
  }
  return (result + prose(line.slice(done))).trim();
}
