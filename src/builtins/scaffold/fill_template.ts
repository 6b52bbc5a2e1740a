import type { ProjectFacts } from "../../api/facts.ts";
import { decodeText, encodeText } from "../../formats/text.ts";
import { escapeXml } from "../../formats/xml.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import type { TemplateFile } from "./read_template.ts";

/** The text for each `{{placeholder}}`. */
export type Values = Readonly<Record<string, string>>;

/** A `$` before the braces makes them an expression of GitHub Actions. */
const PLACEHOLDER = /(?<!\$)\{\{ ?(\w+) ?\}\}/g;

/** The values for a project of that name. What its files already say comes before the defaults. */
export function valuesFor(name: string, known: Partial<ProjectFacts> & { author?: string; year: number }): Values {
  const plain = name.normalize("NFKD").replace(/\p{M}/gu, "").replace(/([a-z\d])([A-Z])/g, "$1-$2").toLowerCase();
  const slug = plain.replace(/[^\w.]+/g, "-").replace(/^[-._]+|[-._]+$/g, "") || "project";
  const words = slug.replace(/^(?=\d)/, "project-").split(/[-._]+/);
  const pascalName = words.map((word) => word[0].toUpperCase() + word.slice(1)).join("");
  return {
    ...{ name, slug, pascalName, snakeName: words.join("_") },
    version: known.version ?? "0.1.0",
    summary: known.summary ?? "Greets people by name.",
    author: known.authors?.[0] ?? known.author ?? "",
    license: known.licenses?.join(" OR ") ?? "",
    homepage: known.homepage ?? "",
    year: String(known.year),
  };
}

/** The files with their names and contents filled in. Braces around any other word stay, and so do binary files. */
export function fillTemplate(files: readonly TemplateFile[], values: Values): TemplateFile[] {
  const sources = new Map<string, string>();
  return files.map((file) => {
    const path = fill(file.path, values, (value) => value.replace(/[\\/:*?"<>|\p{Cc}]|^\.+$/gu, "-"));
    const clash = sources.get(path) ?? (/(^|\/)(\.\.?|)(\/|$)/.test(path) ? file.path : undefined);
    if (clash !== undefined) {
      throw new ConfigurationError(`The template's "${file.path}" would be named "${path}", which it cannot be`, {
        remedy: clash === file.path ? "Give it a name that is never empty." : `Rename it, or "${clash}".`,
      });
    }
    sources.set(path, file.path);
    const { text, form } = decodeText(file.content);
    const filled = text.includes("\0") ? text : fill(text, values, escaperFor(path));
    return { ...file, path, content: filled === text ? file.content : encodeText(filled, form) };
  });
}

function fill(text: string, values: Values, escape: (value: string) => string): string {
  return text.replace(PLACEHOLDER, (whole, key) => Object.hasOwn(values, key) ? escape(values[key]) : whole);
}

/** An author is often `Name <address>`, which would break XML as a quote would break JSON. */
function escaperFor(path: string): (value: string) => string {
  if (/\.jsonc?$/i.test(path)) return (value) => JSON.stringify(value).slice(1, -1);
  return /\.(xml|html?|svg|\w*proj|props|targets|slnx|nuspec|config)$/i.test(path) ? escapeXml : (value) => value;
}
