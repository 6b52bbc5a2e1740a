import { extname, resolve } from "@std/path";
import { parseDotenv } from "../../formats/dotenv.ts";
import { IniDocument } from "../../formats/ini.ts";
import { readText } from "../../formats/text.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { parseTree } from "./parse_tree.ts";
import { type Value, valueOfText, type Values } from "./value.ts";
import { valuesOfTree } from "./value_tree.ts";

/** The extensions of the files that can be read, in the order in which those of one layer are. */
export const EXTENSIONS: readonly string[] = ["json", "jsonc", "yaml", "yml", "toml", "ini", "env"];

export const MAX_FILE_BYTES = 1024 * 1024;

/** The values in a JSON, YAML, TOML, INI or `.env` file, which is named relative to `root`. */
export async function readValues(root: string, file: string): Promise<Values> {
  const text = readText(resolve(root, file), MAX_FILE_BYTES);
  if (text === undefined) {
    throw new ConfigurationError(`There is no file "${file}"`, { remedy: "Correct the path in configFile()." });
  }
  const format = /(^|[\\/])\.env(\.[^\\/]*)?$/.test(file) ? "env" : extname(file).slice(1).toLowerCase();
  if (!EXTENSIONS.includes(format)) {
    throw new ConfigurationError(`The format of "${file}" is not known`, {
      remedy: `Give it one of these extensions: ${EXTENSIONS.join(", ")}.`,
    });
  }
  if (text.trim() === "") return new Map();
  if (format === "env") return new Map([...parseDotenv(text, file)].map(([name, text]) => [name, valueOfText(text)]));
  if (format === "ini") {
    const entries = new IniDocument(text, file).entries();
    return new Map(
      entries.map(({ section, key, value }) => [section ? `${section}.${key}` : key, valueOfIni(value, file)]),
    );
  }
  return valuesOfTree(await parseTree(text, { file, format }), file);
}

/** Many programs drop the quotes around an INI value and a comment after it. In this format they are part of it. */
function valueOfIni(text: string, file: string): Value {
  const withWarning = (kept: string): Value => ({
    ...valueOfText(text),
    warning: `keeps ${kept}: in "${file}", a value is the whole rest of its line`,
  });
  if (/^(["']).*\1$/.test(text)) return withWarning("its quotes");
  return /\s[;#]\s/.test(text) ? withWarning("what looks like a comment") : valueOfText(text);
}
