import type { XmlVisitor } from "../../formats/xml.ts";
import { toPosix } from "../../platform/file_system.ts";
import type { Tally } from "./tally.ts";

/** Notes the lines of a Cobertura report. Its own rates are ignored, as those of two reports cannot be added up. */
export function coberturaReader(tally: Tally): XmlVisitor {
  let source: string | undefined;
  let known: { name?: string; path: string } = { path: "" };
  return ({ name, attributes, text }, ancestors) => {
    if (name === "source") source ??= text.trim();
    if (name !== "line") return true;
    const filename = ancestors.findLast(({ name }) => name === "class")?.attributes.filename;
    if (filename !== known.name) known = { name: filename, path: pathOf(source, filename) };
    tally.cover(known.path, Number(attributes.number), Number(attributes.hits));
    return true;
  };
}

/** Two reports may split the path of one file differently between `source` and `filename`. */
function pathOf(source: string = "", filename: string = ""): string {
  const whole = source === "" || /^([\\/]|\w:)/.test(filename) ? filename : `${source}/${filename}`;
  return toPosix(whole, "windows").replace(/\/+/g, "/");
}

/** Whether a text is an LCOV trace file. */
export function isLcov(text: string): boolean {
  return /^\s*(TN|SF):/.test(text);
}

/** Notes the lines of an LCOV trace file. */
export function readLcov(text: string, tally: Tally): void {
  let file = "";
  for (const [, source, line, hits] of text.matchAll(/^[ \t]*(?:SF:(.*)|DA:(\d+),(\d+))/gm)) {
    if (source !== undefined) file = source.trim();
    else tally.cover(file, Number(line), Number(hits));
  }
}
