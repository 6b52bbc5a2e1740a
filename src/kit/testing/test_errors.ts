import { BuildError, ConfigurationError } from "../../platform/errors.ts";

/** The error of a test runner that ran no test. */
export function noTestRan(
  reason: string,
  remedy: string = "Check the paths and filters that choose the tests.",
): Error {
  return new BuildError(`No test ran: ${reason}`, { remedy });
}

/** The value of a `coverage(minimum)` setting. Build files are not type-checked when they run. */
export function coverageMinimum(minimum: unknown): number {
  if (typeof minimum === "number" && minimum >= 0 && minimum <= 100) return minimum;
  throw new ConfigurationError(`coverage() was given ${Deno.inspect(minimum)}`, {
    remedy: "Give it the least share of lines to cover, from 0 to 100, or nothing.",
  });
}
