/** The longest input line that mandoc's style check accepts. */
const WIDTH = 78;

/** Those that roff would take for an escape, or set as typographic quotes and dashes that cannot be pasted. */
const SPECIAL: Readonly<Record<string, string>> = {
  "\\": "\\e",
  "-": "\\-",
  '"': "\\(dq",
  "'": "\\(aq",
  "`": "\\(ga",
  "^": "\\(ha",
  "~": "\\(ti",
};

/** Text for one line of roff, in ASCII. Each control character or line break becomes a space. */
export function escapeRoff(text: string): string {
  return text.toWellFormed().replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Noncharacter_Code_Point}]/gu, " ").replace(
    /[\\"'`^~-]|[^ -~]/gu,
    (character) =>
      SPECIAL[character] ?? `\\[u${character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0")}]`,
  );
}

/** An escaped line that cannot pass for a request. */
export function textLine(escaped: string): string {
  return escaped.startsWith(".") ? `\\&${escaped}` : escaped;
}

/** Escaped text as the lines of a paragraph. */
export function filledLines(escaped: string): string[] {
  const lines: string[] = [];
  for (const word of escaped.split(" ").filter(Boolean)) {
    if (lines.length > 0 && lines.at(-1)!.length + word.length < WIDTH) lines[lines.length - 1] += ` ${word}`;
    else lines.push(textLine(word));
  }
  return lines;
}

/** A request with texts as its arguments. */
export function request(name: string, ...texts: string[]): string {
  return [`.${name}`, ...texts.map((text) => `"${escapeRoff(text).trim()}"`)].join(" ");
}
