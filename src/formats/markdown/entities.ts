import { unescape } from "@std/html";

/** The named characters that prose uses, beyond those that HTML itself needs. */
const ENTITIES: Readonly<Record<string, string>> = {
  copy: "©",
  reg: "®",
  trade: "™",
  mdash: "—",
  ndash: "–",
  hellip: "…",
  middot: "·",
  bull: "•",
  times: "×",
  larr: "←",
  rarr: "→",
  laquo: "«",
  raquo: "»",
  lsquo: "‘",
  rsquo: "’",
  ldquo: "“",
  rdquo: "”",
  deg: "°",
};

/** Text with its character references resolved, each once: `unescape` alone would read `&amp;#65;` as `A`. */
export function decodeEntities(text: string): string {
  return text.replace(/&(#?\w+);/g, (whole, name) => Object.hasOwn(ENTITIES, name) ? ENTITIES[name] : unescape(whole));
}
