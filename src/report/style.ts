import type { Stream } from "../platform/process.ts";

/** Ways to mark text. Without colour, each returns the text as it is. */
export type Style = Record<"bold" | "dim" | "red" | "green" | "yellow" | "cyan", (text: string) => string>;

export function createStyle(colour: boolean): Style {
  const mark = (on: number, off: number) => (text: string): string => colour ? `\x1b[${on}m${text}\x1b[${off}m` : text;
  return {
    bold: mark(1, 22),
    dim: mark(2, 22),
    red: mark(31, 39),
    green: mark(32, 39),
    yellow: mark(33, 39),
    cyan: mark(36, 39),
  };
}

/** Colour follows the terminal, unless `NO_COLOR` or `FORCE_COLOR` says otherwise. */
export function styleFor(stream: Stream, env: Readonly<Record<string, string>>): Style {
  const forced = !!env.FORCE_COLOR && env.FORCE_COLOR !== "0";
  return createStyle(!env.NO_COLOR && (forced || (env.TERM !== "dumb" && Deno[stream].isTerminal())));
}
