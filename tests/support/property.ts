import * as fc from "fast-check";

/**
 * Options for `fc.assert`. By default a property runs `numRuns` times from a fixed seed. `PROPERTY_RUNS` and
 * `PROPERTY_SEED` change those, and `PROPERTY_SECONDS` has each property run for that long instead.
 */
export function propertyOptions(numRuns = 200) {
  const number = (name) => Deno.env.has(name) ? Number(Deno.env.get(name)) : undefined;
  const seed = number("PROPERTY_SEED") ?? 20261221;
  const seconds = number("PROPERTY_SECONDS");
  if (seconds === undefined) return { seed, numRuns: number("PROPERTY_RUNS") ?? numRuns };
  return { seed, numRuns: Number.MAX_SAFE_INTEGER, plugins: [fc.interruptAfterTimeLimit(seconds * 1000)] };
}

/** Checks a synchronous property, given as arbitraries and a predicate, with the default options. */
export function check(...parts) {
  return fc.assert(fc.property(...parts), propertyOptions());
}
