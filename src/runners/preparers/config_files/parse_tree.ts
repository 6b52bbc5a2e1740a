import { ConfigurationError, messageOf } from "../../../system/errors.ts";
import { parseJson } from "../../../system/json.ts";

/** What a file of nested values holds. */
export interface Tree {
  data: unknown;
  /** The same tree with each value as its text, where the format can say. */
  spelt?: unknown;
}

/** A number in JSON, and the strings and comments that must be passed over to find it. */
const JSON_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|\/\/[^\n]*|\/\*[^]*?\*\/|(-?\d[\d.eE+-]*)/g;

/** The parser's time grows with the square of the keys in one table. */
const MAX_TOML_KEYS = { table: 1000, file: 10_000 };

/** Reads JSON, YAML or TOML. `format` is the file's extension. */
export async function parseTree(text: string, { file, format }: { file: string; format: string }): Promise<Tree> {
  if (format.startsWith("json")) return parseJsonTree(text, file);
  try {
    return await (format === "toml" ? parseToml(text, file) : parseYaml(text, file));
  } catch (error) {
    if (error instanceof ConfigurationError) throw error;
    const line = /line (\d+)/.exec(messageOf(error))?.[1];
    // Both parsers go on to quote the file, which may hold a secret.
    const [words] = messageOf(error).split(/\n| on line '|: "/);
    const reason = error instanceof RangeError ? "it is nested too deeply" : words.replace(/:$/, "");
    throw new ConfigurationError(`"${file}" is not valid ${format === "toml" ? "TOML" : "YAML"}: ${reason}`, {
      place: line ? `${file}:${line}` : file,
      remedy: "Mend the file.",
    });
  }
}

function parseJsonTree(text: string, file: string): Tree {
  const data = parseJson(text, file);
  const numbersQuoted = text.replace(JSON_NUMBER, (token, number) => number ? `"${number}"` : token);
  return { data, spelt: parseJson(numbersQuoted, file) };
}

async function parseToml(text: string, file: string): Promise<Tree> {
  const keysIn = (part: string): number => part.split("=").length - 1;
  const refusal = (limit: string): ConfigurationError =>
    new ConfigurationError(`"${file}" is past the limit of ${limit}`, { remedy: "Write it as JSON or YAML." });
  if (keysIn(text) > MAX_TOML_KEYS.file) throw refusal(`${MAX_TOML_KEYS.file} keys`);
  if (text.split(/^[ \t]*\[/m).some((table) => keysIn(table) > MAX_TOML_KEYS.table)) {
    throw refusal(`${MAX_TOML_KEYS.table} keys in one table`);
  }
  return { data: (await import("@std/toml")).parse(text) };
}

async function parseYaml(text: string, file: string): Promise<Tree> {
  refuseTabbedKeys(text, file);
  const { parse } = await import("@std/yaml");
  const data = parse(text, { schema: "core" });
  // A tag such as !!int is not in the schema that leaves everything as text.
  return /(^|\s)!!\w/.test(text) ? { data } : { data, spelt: parse(text, { schema: "failsafe" }) };
}

/**
 * Refuses a key that is indented with a tab. YAML forbids that, but the parser takes the tab for no indentation at all,
 * and so moves the key out of its group in silence. `place` names the text in the error.
 */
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
