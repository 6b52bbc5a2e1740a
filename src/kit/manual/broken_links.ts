import { BuildError } from "../../platform/errors.ts";
import { plural } from "../../platform/units.ts";

export interface BrokenLink {
  /** The file, with its line where known. */
  place: string;
  address: string;
  reason: string;
}

export const MOST_SHOWN = 50;

/** One error that lists the links, so that one run shows all there is to fix. */
export function brokenLinksError(links: readonly BrokenLink[]): BuildError {
  const lines = [...new Set(links.map(({ place, address, reason }) => `${place}: "${address}": ${reason}`))];
  const rest = lines.length > MOST_SHOWN ? [`and ${lines.length - MOST_SHOWN} more`] : [];
  return new BuildError(
    [`${plural(lines.length, "broken link")}:`, ...lines.slice(0, MOST_SHOWN), ...rest].join("\n  "),
    {
      remedy: "Correct each link, or add what it leads to.",
    },
  );
}
