import { decodeEntities } from "../../formats/markdown/entities.ts";
import { MOST_SHOWN } from "./broken_links.ts";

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
