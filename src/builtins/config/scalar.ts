import { ConfigurationError } from "../../platform/errors.ts";

/** What a setting takes as a value. */
export type Scalar = string | number | boolean;

/** A value as text, which may be empty. `call` shows the setting in the error: build files are not type-checked. */
export function textOf(value: Scalar, call: string): string {
  if (["string", "number", "boolean"].includes(typeof value) && !String(value).includes("\0")) return String(value);
  throw new ConfigurationError(`${call} was given ${typeof value === "string" ? "a NUL" : Deno.inspect(value)}`, {
    remedy: "Give it text, a number, true or false.",
  });
}
