import { parseJson } from "../../formats/json.ts";
import { ConfigurationError, messageOf } from "../../platform/errors.ts";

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
  return await (format === "toml" ? parseTomlTree(text, file) : parseYamlTree(text, file));
}

function parseJsonTree(text: string, file: string): Tree {
  const data = parseJson(text, file);
  const numbersQuoted = text.replace(JSON_NUMBER, (token, number) => number ? `"${number}"` : token);
  return { data, spelt: parseJson(numbersQuoted, file) };
}

async function parseTomlTree(text: string, file: string): Promise<Tree> {
  const keysIn = (part: string): number => part.split("=").length - 1;
  const refusal = (limit: string): ConfigurationError =>
    new ConfigurationError(`"${file}" is past the limit of ${limit}`, { remedy: "Write it as JSON or YAML." });
  if (keysIn(text) > MAX_TOML_KEYS.file) throw refusal(`${MAX_TOML_KEYS.file} keys`);
  if (text.split(/^[ \t]*\[/m).some((table) => keysIn(table) > MAX_TOML_KEYS.table)) {
    throw refusal(`${MAX_TOML_KEYS.table} keys in one table`);
  }
  const { parse } = await import("@std/toml");
  try {
    return { data: parse(text) };
  } catch (error) {
    const line = /line (\d+)/.exec(messageOf(error))?.[1];
    // The parser goes on to quote the file, which may hold a secret.
    const [words] = messageOf(error).split(/\n| on line '|: "/);
    const reason = error instanceof RangeError ? "it is nested too deeply" : words.replace(/:$/, "");
    throw new ConfigurationError(`"${file}" is not valid TOML: ${reason}`, {
      place: line ? `${file}:${line}` : file,
      remedy: "Fix the file.",
    });
  }
}

async function parseYamlTree(text: string, file: string): Promise<Tree> {
  const { parseYaml } = await import("../../formats/yaml.ts");
  const data = parseYaml(text, file);
  // A tag such as !!int is not in the schema that leaves everything as text.
  return /(^|\s)!!\w/.test(text) ? { data } : { data, spelt: parseYaml(text, file, "failsafe") };
}
