import { ConfigurationError } from "../platform/errors.ts";

/** The arguments of a setting, flattened. Refuses any but strings that are not blank: no build file is type-checked. */
export function requireStrings(setting: string, values: readonly unknown[]): string[] {
  return values.flat().map((value) => {
    if (typeof value === "string" && value.trim() !== "" && !value.includes("\0")) return value;
    throw wrongValue(setting, value, "text that is not empty");
  });
}

export function wrongValue(setting: string, value: unknown, wanted: string): ConfigurationError {
  return new ConfigurationError(`${setting}() was given ${Deno.inspect(value)}`, { remedy: `Give it ${wanted}.` });
}
