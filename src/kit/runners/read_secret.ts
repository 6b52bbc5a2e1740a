import type { Runner } from "../../api/runner.ts";

/**
 * A key or password, trimmed and masked from now on: `given`, or if that is `undefined` the first of the variables that
 * is set. Empty if there is none, as a laptop need not have the keys of the build server.
 */
export function readSecret(runner: Runner, given: string | undefined, ...variables: string[]): string {
  const secret = String(given ?? variables.map((name) => runner.env[name]).find(Boolean) ?? "").trim();
  runner.buildConfiguration.mask(secret);
  return secret;
}
