import { BuildError } from "../../system/errors.ts";
import { plural } from "../../system/units.ts";
import { decodeEntities } from "./markdown.ts";

export interface BrokenLink {
  /** The file, with its line where known. */
  place: string;
  address: string;
  reason: string;
}

const MOST_SHOWN = 50;
/** A regular expression has a greatest size. */
const LONGEST_SOUGHT = 1000;

/** Finds the lines of a document's links. The parser keeps no positions, so each costs a search. */
export class LinkPlaces {
  readonly #source: string;
  readonly #text: string;
  readonly #places = new Map<string, string>();
  #lines?: string[];

  constructor(source: string, text: string) {
    [this.#source, this.#text] = [source, text];
  }

  /** The line on which an address stands as that of a link, or else at all. Past those that are shown, just the file. */
  of(address: string): string {
    if (this.#places.size < MOST_SHOWN && !this.#places.has(address)) this.#places.set(address, this.#find(address));
    return this.#places.get(address) ?? this.#source;
  }

  #find(address: string): string {
    const lines = this.#lines ??= this.#text.split("\n").map(decodeEntities);
    const ending = address.length > LONGEST_SOUGHT ? "" : `(?:[\\s)>"']|$)`;
    const asLink = new RegExp(`(?:\\]\\(|\\]:|=)\\s*[<"']?${RegExp.escape(address.slice(0, LONGEST_SOUGHT))}${ending}`);
    const line = lines.findIndex((line) => asLink.test(line)) + 1 ||
      lines.findIndex((line) => line.includes(address)) + 1;
    return line ? `${this.#source}:${line}` : this.#source;
  }
}

/** One error that lists the links, so that one run shows all there is to mend. */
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
