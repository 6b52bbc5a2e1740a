import { encodeText } from "../../src/formats/text.ts";

const saved = (form) => (text) => encodeText(text, { encoding: "utf-8", bom: false, newline: "\n", ...form });

/** Ways in which people save one and the same text. */
export const ENCODINGS = {
  "UTF-8": saved({}),
  "a BOM": saved({ bom: true }),
  "CRLF": saved({ newline: "\r\n" }),
  "UTF-16LE": saved({ encoding: "utf-16le", bom: true, newline: "\r\n" }),
  "UTF-16BE without a BOM": saved({ encoding: "utf-16be" }),
  "Windows-1252": saved({ encoding: "windows-1252" }),
};

/** Those, and the untidy ways that move lines. */
export const SAVED_FORMS = {
  ...ENCODINGS,
  "stray blank lines": (text) => `\n\n${text.replaceAll("\n\n", "\n\n \n\n")}\n\n`,
  "blanks at line ends": (text) => text.replaceAll("\n", " \t\n"),
};

/** The files, each saved in that way and perhaps under another name. */
export function savedAs(save, files, rename = (name) => name) {
  return Object.fromEntries(Object.entries(files).map(([name, text]) => [rename(name), save(text)]));
}
