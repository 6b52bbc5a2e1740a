import { ConfigurationError } from "../../src/platform/errors.ts";

/** What `work` returns, or `undefined` if it refuses with an error of that class. Any other error fails the test. */
export function unlessRefused(work, refusal = ConfigurationError) {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof refusal)) throw error;
  }
}
