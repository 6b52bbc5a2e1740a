import { ConfigurationError } from "../platform/errors.ts";

const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", '"': '"', "\\": "\\", $: "$" };

/**
 * The assignments of a `.env` file, in order. A value is bare, or in quotes that may span lines; only double quotes
 * know escapes. Nothing is expanded. `text` has `\n` for line ends, and `file` names it in errors.
 */
export function* parseDotenv(text: string, file: string): Generator<[name: string, value: string]> {
  let at = 0;

  function take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = at;
    const found = pattern.exec(text);
    if (found) at = pattern.lastIndex;
    return found;
  }

  function fail(problem: string): never {
    let line = 1;
    for (let i = 0; i < at; i++) if (text[i] === "\n") line++;
    // The line is not shown: it may hold a secret.
    throw new ConfigurationError(`Line ${line} of "${file}" ${problem}`, {
      place: `${file}:${line}`,
      remedy: 'Write it as NAME=value or NAME="value", or start it with "#".',
    });
  }

  function quoted(quote: string): string {
    let end = at + 1;
    while (end < text.length && text[end] !== quote) end += quote === '"' && text[end] === "\\" ? 2 : 1;
    if (end >= text.length) fail("opens a quote that is never closed");
    const value = text.slice(at + 1, end);
    at = end + 1;
    if (!take(/[^\S\n]*(#[^\n]*)?(\n|$)/y)) fail("goes on after its closing quote");
    return quote === '"' ? value.replace(/\\(.)/gs, (whole, character) => ESCAPES[character] ?? whole) : value;
  }

  while (take(/\s*/y) && at < text.length) {
    if (take(/#[^\n]*/y)) continue;
    const name = take(/(?:export[ \t]+)?([^\s=#"']+)[^\S\n]*=/y)?.[1] ?? fail("assigns nothing");
    const quote = take(/[^\S\n]*(?=(["']))/y)?.[1];
    yield [name, quote ? quoted(quote) : take(/[^\n]*/y)![0].replace(/\s#.*/s, "").trim()];
  }
}
