import { parse as parseJsonc } from "@std/jsonc";
import { ConfigurationError, messageOf } from "../platform/errors.ts";
import { readText } from "./text.ts";

/** Whether a parsed value is an object with named members. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Parses JSON, with comments and trailing commas allowed. `place` names the text in the error. */
export function parseJson(text: string, place: string): unknown {
  try {
    return JSON.parse(text);
  } catch (strict) {
    try {
      return parseJsonc(text);
    } catch {
      // The parser quotes the text near the fault, which may hold a secret.
      const reason = messageOf(strict).replace(/, (\.\.\.)?".*is not valid JSON$/s, "");
      throw new ConfigurationError(`"${place}" is not valid JSON: ${reason}`, { place, remedy: "Fix the file." });
    }
  }
}

/** Reads a JSON file that holds an object; `undefined` if there is no such file. A blank file is an empty object. */
export function readJsonObject(path: string): Record<string, unknown> | undefined {
  const text = readText(path)?.trim();
  if (text === undefined) return undefined;
  const value = text === "" ? {} : parseJson(text, path);
  if (isRecord(value)) return value;
  throw new ConfigurationError(`"${path}" does not hold a JSON object`, { remedy: "Write it as { … }." });
}
