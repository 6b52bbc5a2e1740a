import { TEXT_LIMIT } from "../../../formats/text.ts";
import { ConfigurationError } from "../../../platform/errors.ts";
import { nearest } from "../../../platform/suggest.ts";
import { abridge } from "../../../platform/units.ts";
import type { Values } from "../value.ts";
import { escaperFor, plainText } from "./escapers.ts";
import type { Tag, Template } from "./template.ts";

export interface RenderOptions {
  /** The template's path, for errors. */
  file: string;
  /** The path of the result, which decides how values are escaped. */
  target: string;
  values: Values;
  /** The files that the values came from, for errors. */
  sources: readonly string[];
}

/** Fills a template in. */
export function render(template: Template, options: RenderOptions): string {
  const { file, target, values } = options;
  const escaper = escaperFor(target, template.filter((part) => typeof part === "string").join(""));
  let result = "";
  for (const part of template) {
    if (typeof part === "string") {
      escaper.pass(part);
      result += part;
      continue;
    }
    const value = values.get(part.key);
    if (!value) throw missingKey(part, options);
    const place = `${file}:${part.line}`;
    const text = part.raw ? plainText(value) : escaper.escape(value);
    if (typeof text !== "string") {
      throw new ConfigurationError(`The value of "${part.key}" ${text.problem}`, {
        place,
        remedy: `Change the value${value.text === undefined ? `, or name one item: <%= ${part.key}.0 %>` : ""}.`,
      });
    }
    if (part.raw) escaper.pass(text);
    if ((result += text).length > TEXT_LIMIT) {
      throw new ConfigurationError(`"${target}" would be past the limit of ${TEXT_LIMIT} characters`, {
        place,
        remedy: "Check the values that it repeats.",
      });
    }
  }
  return result;
}

function missingKey({ key, line }: Tag, { file, values, sources }: RenderOptions): ConfigurationError {
  const keys = [...values.keys()].sort();
  const group = key.split(".")[0];
  const related = keys.filter((known) => known.startsWith(`${group}.`));
  const shown = [...new Set([...related, ...keys])];
  const meant = key.length < 200 ? nearest(key, shown.slice(0, 1000).filter(({ length }) => length < 200)) : undefined;
  const guess = meant ? `Did you mean "${meant}"? ` : "";
  const hint = key.startsWith("env.") ? `Set the variable ${key.slice("env.".length)}. ` : guess;
  const read = sources.length > 0 ? `Values were read from ${sources.join(", ")}.` : "No file of values was found.";
  return new ConfigurationError(`The template "${file}" asks for "${key}" on line ${line}, which has no value`, {
    place: `${file}:${line}`,
    remedy: `${hint}The keys that exist: ${abridge(shown, 50)}. ${read}`,
  });
}
