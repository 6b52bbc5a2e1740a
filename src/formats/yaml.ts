import { parse } from "@std/yaml";
import { ConfigurationError, messageOf } from "../platform/errors.ts";

/**
 * Parses YAML. `place` names the text in the error. Neither schema has merge keys, with which a small file can fill the
 * memory; `failsafe` leaves every value as text.
 */
export function parseYaml(text: string, place: string, schema: "core" | "failsafe" = "core"): unknown {
  refuseTabbedKeys(text, place);
  try {
    return parse(text, { schema });
  } catch (error) {
    // The lines after the first quote the file, which may hold a secret.
    const [, words, line] = /^(.*?)(?: at line (\d+), column \d+:?)?$/m.exec(messageOf(error))!;
    const reason = error instanceof RangeError ? "it is nested too deeply" : words.split(': "')[0];
    throw new ConfigurationError(`"${place}" is not valid YAML: ${reason}`, {
      place: line ? `${place}:${line}` : place,
      remedy: "Fix the file. Put quotes around a value that starts with *, ! or @.",
    });
  }
}

/** YAML forbids a tab before a key, but the parser takes it for no indentation, and moves the key out of its group. */
function refuseTabbedKeys(yaml: string, place: string): void {
  // Between braces, as in JSON, indentation means nothing.
  if (yaml.trimStart().startsWith("{")) return;
  const line = yaml.split("\n").findIndex((text) => /^\t[\t ]*[^\s#-].*:(\s|$)/.test(text)) + 1;
  if (line === 0) return;
  throw new ConfigurationError(`Line ${line} of "${place}" is indented with a tab, which YAML does not allow`, {
    place: `${place}:${line}`,
    remedy: "Indent it with spaces.",
  });
}
