import { delay } from "@std/async";

const PATIENCE_MS = 90_000;

/** Waits for something that sends no event, by asking again until it holds. */
export async function until(what, holds) {
  for (const deadline = Date.now() + PATIENCE_MS; !await holds(); await delay(50)) {
    if (Date.now() > deadline) throw new Error(`Waited in vain until ${what}`);
  }
}
