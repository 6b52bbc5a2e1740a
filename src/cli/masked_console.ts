import type { Reporter } from "../api/events.ts";
import { Secrets } from "../platform/secrets.ts";

const secrets = new Secrets();
let installed = false;

/** Masks a build's secrets in what its own code prints with `console`, which passes no reporter. */
export const maskConsole: Reporter = (event) => {
  if (event.type !== "secret") return;
  secrets.add(event.value);
  if (installed) return;
  installed = true;
  for (const method of ["debug", "log", "info", "warn", "error"] as const) {
    const original = console[method];
    console[method] = (...values: unknown[]): void => original(...values.map(masked));
  }
};

function masked(value: unknown): unknown {
  const text = typeof value === "string" ? value : Deno.inspect(value, { strAbbreviateSize: Infinity });
  return secrets.isIn(text) ? secrets.mask(text) : value;
}
