import { ConfigurationError } from "../platform/errors.ts";

/** The arguments of a setting that takes texts. Build files are not type-checked when they run. */
export function texts(setting: string, values: readonly unknown[]): string[] {
  return values.flat().map((value) => {
    if (typeof value === "string" && value.trim() !== "" && !value.includes("\0")) return value;
    throw wrongValue(setting, value, "text that is not empty");
  });
}

export function wrongValue(setting: string, value: unknown, wanted: string): ConfigurationError {
  return new ConfigurationError(`${setting}() was given ${Deno.inspect(value)}`, { remedy: `Give it ${wanted}.` });
}
