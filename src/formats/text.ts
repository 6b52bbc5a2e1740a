import { ConfigurationError, messageOf } from "../platform/errors.ts";
import { statOf, writeAtomically } from "../platform/file_system.ts";

/** How a text file was saved, so that a rewrite can keep it. */
export interface TextForm {
  encoding: "utf-8" | "utf-16le" | "utf-16be" | "windows-1252";
  bom: boolean;
  newline: "\n" | "\r\n" | "\r";
}

/** A file's text, with `\n` for every line end, and the form in which it was saved. */
export interface DecodedText {
  text: string;
  form: TextForm;
}

export const PLAIN_FORM: TextForm = { encoding: "utf-8", bom: false, newline: "\n" };

/** The largest text file that is read whole, unless the caller states another limit. */
export const TEXT_LIMIT = 32 * 1024 * 1024;

/** Decodes text as people save it: UTF-8 or UTF-16, with or without a BOM, or Windows-1252; any line ends. */
export function decodeText(bytes: Uint8Array): DecodedText {
  const { encoding, bom, raw } = decodeCharacters(bytes);
  const newline = (/\r\n|\r|\n/.exec(raw)?.[0] ?? "\n") as TextForm["newline"];
  return { text: raw.includes("\r") ? withPlainLineEnds(raw) : raw, form: { encoding, bom, newline } };
}

/** In slices, as one replacement over millions of lines needs twenty times their size. */
function withPlainLineEnds(raw: string): string {
  const slices: string[] = [];
  for (let start = 0, end; start < raw.length; start = end) {
    end = start + 65536 + Number(raw[start + 65535] === "\r" && raw[start + 65536] === "\n");
    slices.push(raw.slice(start, end).split(/\r\n?/).join("\n"));
  }
  return slices.join("");
}

function decodeCharacters(bytes: Uint8Array): Omit<TextForm, "newline"> & { raw: string } {
  const wide = utf16Of(bytes);
  if (wide) return { ...wide, raw: new TextDecoder(wide.encoding).decode(bytes) };
  const bom = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  try {
    return { encoding: "utf-8", bom, raw: new TextDecoder("utf-8", { fatal: true }).decode(bytes) };
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    const legacy = new TextDecoder("windows-1252").decode(bytes);
    const mixed = decodeMixed(bytes, legacy);
    return mixed === legacy
      ? { encoding: "windows-1252", bom, raw: legacy }
      : { encoding: "utf-8", bom, raw: mixed.slice(+bom) };
  }
}

/** UTF-8 with stray Windows-1252 bytes in it, as when two editors have saved one file. `legacy` has a character a byte. */
function decodeMixed(bytes: Uint8Array, legacy: string): string {
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  return legacy.replace(/[Â-ß][^\0-\x7fÀ-ÿ]|[à-ï][^\0-\x7fÀ-ÿ]{2}|[ð-ô][^\0-\x7fÀ-ÿ]{3}/g, (sequence, at: number) => {
    const character = decoder.decode(bytes.subarray(at, at + sequence.length));
    return character.includes("\ufffd") ? sequence : character;
  });
}

/** Whether bytes are UTF-16: by their BOM, or else by the zero that is half of each Latin character. */
export function utf16Of(bytes: Uint8Array): Omit<TextForm, "newline"> | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return { encoding: "utf-16le", bom: true };
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return { encoding: "utf-16be", bom: true };
  const pairs = Math.min(bytes.length >> 1, 256);
  let even = 0, odd = 0;
  for (let i = 0; i < pairs; i++) {
    if (bytes[2 * i] === 0) even++;
    if (bytes[2 * i + 1] === 0) odd++;
  }
  if (odd > pairs / 2 && even < pairs / 8) return { encoding: "utf-16le", bom: false };
  if (even > pairs / 2 && odd < pairs / 8) return { encoding: "utf-16be", bom: false };
  return undefined;
}

/** The inverse of {@link decodeText}. Text that Windows-1252 cannot hold becomes UTF-8. */
export function encodeText(text: string, form: TextForm): Uint8Array {
  const raw = (form.bom ? "\ufeff" : "") + (form.newline === "\n" ? text : text.replace(/\r?\n/g, form.newline));
  if (form.encoding === "utf-16le" || form.encoding === "utf-16be") {
    const view = new DataView(new ArrayBuffer(raw.length * 2));
    for (let i = 0; i < raw.length; i++) view.setUint16(i * 2, raw.charCodeAt(i), form.encoding === "utf-16le");
    return new Uint8Array(view.buffer);
  }
  if (form.encoding === "windows-1252") {
    const characters = new TextDecoder("windows-1252").decode(Uint8Array.from({ length: 256 }, (_, i) => i));
    const codes = Array.from(raw, (character) => characters.indexOf(character));
    if (!codes.includes(-1)) return Uint8Array.from(codes);
  }
  return new TextEncoder().encode(raw);
}

/** Reads a text file with its form; `undefined` if there is no such file. */
export function readDecoded(path: string, limit: number = TEXT_LIMIT): DecodedText | undefined {
  const info = statOf(path);
  if (!info?.isFile) return undefined;
  if (info.size > limit) {
    throw new ConfigurationError(`"${path}" has ${info.size} bytes, past the limit of ${limit} for such a file`, {
      remedy: "Check that it is the right file, or make it smaller.",
    });
  }
  try {
    return decodeText(Deno.readFileSync(path));
  } catch (error) {
    if (!(error instanceof Deno.errors.PermissionDenied)) throw error;
    throw new ConfigurationError(`Cannot read "${path}": ${messageOf(error)}`, {
      remedy: "Give this user the right to read it.",
    });
  }
}

/** Whether {@link readDecoded} would refuse a file for its size. */
export function isPastLimit(path: string, limit: number = TEXT_LIMIT): boolean {
  return (statOf(path)?.size ?? 0) > limit;
}

/** Reads a text file, with `\n` for every line end; `undefined` if there is no such file. */
export function readText(path: string, limit?: number): string | undefined {
  return readDecoded(path, limit)?.text;
}

/** Writes a text file atomically in the given form. An existing file keeps its mode, and a link its target. */
export function writeText(path: string, text: string, form: TextForm = PLAIN_FORM): void {
  const old = statOf(path);
  const mode = old?.mode ? old.mode & 0o777 : undefined;
  writeAtomically(old ? Deno.realPathSync(path) : path, encodeText(text, form), { mode });
}
