import { basename } from "@std/path";
import type { Reporter } from "../../api/events.ts";
import { Secrets } from "../../platform/secrets.ts";
import { plainText } from "../plain_text.ts";
import { Logs } from "./logs.ts";
import { page } from "./page.ts";

/** Writes the build as one self-contained page when it ends. */
export function pageReporter(write: (text: string) => void): Reporter {
  const logs = new Logs();
  const misses = new Map<string, string>();
  const secrets = new Secrets();
  // Masked once more: a secret may have been declared after it was printed, or have had a colour code inside it.
  const clean = (text: string): string => secrets.mask(plainText(text));
  let project: string | undefined;
  return (event) => {
    logs.note(event);
    if (event.type === "secret") secrets.add(event.value);
    else if (event.type === "runner-started") misses.set(event.label, event.reason);
    else if (event.type === "build-started") project = clean(basename(event.root));
    else if (event.type === "build-finished") {
      const { summary } = event;
      write(page({ summary, project, logs, misses, clean, startedAt: new Date(Date.now() - summary.durationMs) }));
    }
  };
}
