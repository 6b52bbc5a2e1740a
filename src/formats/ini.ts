import { ConfigurationError } from "../platform/errors.ts";

/** What differs between programs that read INI files. */
export interface IniDialect {
  /** Each of these starts a comment, if nothing but blanks comes before it on the line. */
  commentCharacters: string;
  separator: string;
}

export const DEFAULT_DIALECT: IniDialect = { commentCharacters: ";#", separator: "=" };

/** A line as written, with the section that it lies in: `""` before the first header. */
type Line =
  & { text: string; section: string }
  & ({ kind: "blank" | "comment" | "header" } | { kind: "entry"; key: string; value: string });

type EntryLine = Line & { kind: "entry" };

const MAX_LINES = 200_000;

/**
 * An INI file that can be edited with all else left as written. Sections of one name are merged, the last value of a
 * key counts, and a value is the rest of its line: there are no quotes, escapes or continued lines.
 */
export class IniDocument {
  readonly #dialect: IniDialect;
  readonly #endsInNewline: boolean;
  #lines: Line[] = [];

  /** `text` has `\n` for line ends; `file` names it in errors. */
  constructor(text: string, file: string, dialect: IniDialect = DEFAULT_DIALECT) {
    this.#dialect = dialect;
    this.#endsInNewline = text === "" || text.endsWith("\n");
    const lines = text === "" ? [] : text.replace(/\n$/, "").split("\n", MAX_LINES + 1);
    if (lines.length > MAX_LINES) {
      throw new ConfigurationError(`"${file}" is past the limit of ${MAX_LINES} lines`, {
        remedy: "Check that it is the right file.",
      });
    }
    for (const written of lines) {
      const line = this.#parse(written, this.#lines.at(-1)?.section ?? "");
      if (!line) throw unreadable(file, this.#lines.length + 1, dialect);
      this.#lines.push(line);
    }
  }

  /** Every key, in the order of the file and with repeats. */
  entries(): { section: string; key: string; value: string }[] {
    return this.#entryLines().map(({ section, key, value }) => ({ section, key, value }));
  }

  /** Gives a key its value wherever it stands, or else adds it at the end of its section. */
  set(section: string, key: string, value: string): void {
    this.#checkWritable(section, key, value);
    const existing = this.#linesOf(section, key);
    for (const line of existing) {
      line.text = this.#beforeValue(line.text) + value;
      line.value = value;
    }
    if (existing.length > 0) return;
    const text = this.#likeOthers(section, key) + value;
    this.#lines.splice(this.#endOf(section), 0, { kind: "entry", text: text.trimEnd(), section, key, value });
  }

  /** Removes a key, or a whole section with the comments inside it. Says whether there was any. */
  remove(section: string, key?: string): boolean {
    const doomed = new Set<Line>(key === undefined ? this.#linesOfSection(section) : this.#linesOf(section, key));
    this.#lines = this.#lines.filter((line) => !doomed.has(line));
    return doomed.size > 0;
  }

  toString(): string {
    const text = this.#lines.map((line) => `${line.text}\n`).join("");
    return this.#endsInNewline ? text : text.slice(0, -1);
  }

  #entryLines(): EntryLine[] {
    return this.#lines.filter((line) => line.kind === "entry");
  }

  #linesOf(section: string, key: string): EntryLine[] {
    return this.#entryLines().filter((line) => line.section === section && line.key === key);
  }

  /** The comments straight above a header are about that header's section. Those at the top are about the file. */
  #linesOfSection(section: string): Line[] {
    const found: Line[] = [];
    let headerBelow: string | undefined;
    for (const line of this.#lines.toReversed()) {
      if (line.kind !== "comment") headerBelow = line.kind === "header" ? line.section : undefined;
      const isAtTop = line.section === "" && line.kind !== "entry";
      if (!isAtTop && (headerBelow ?? line.section) === section) found.push(line);
    }
    return found;
  }

  #parse(text: string, section: string): Line | undefined {
    const { commentCharacters, separator } = this.#dialect;
    const isComment = (rest: string): boolean => commentCharacters.includes(rest[0]);
    const content = text.trim();
    if (content === "") return { kind: "blank", text, section };
    if (isComment(content)) return { kind: "comment", text, section };
    const [, name, after] = /^\[([^\]]*)\]\s*(.*)$/s.exec(content) ?? [];
    if (name?.trim() && (after === "" || isComment(after))) return { kind: "header", text, section: name.trim() };
    const cut = content.indexOf(separator);
    if (cut <= 0) return undefined;
    const [key, value] = [content.slice(0, cut).trim(), content.slice(cut + separator.length).trim()];
    return { kind: "entry", text, section, key, value };
  }

  /** The format has no escapes, so what would read back as something else cannot be written. */
  #checkWritable(section: string, key: string, value: string): void {
    const header = this.#parse(`[${section}]`, "");
    const entry = this.#parse(`${key}${this.#dialect.separator}${value}`, section);
    const sectionFits = section === "" || (header?.kind === "header" && header.section === section);
    const entryFits = entry?.kind === "entry" && entry.key === key && entry.value === value && !key.startsWith("[");
    if (sectionFits && entryFits && !/[\n\r]/.test(section + key + value)) return;
    throw new ConfigurationError(`An INI file cannot hold the key "${key}" of [${section}] with this value`, {
      remedy: 'Use no line breaks, no blanks at either end, no "]" in a section, and a key that has no ' +
        `"${this.#dialect.separator}" and does not start like a section or a comment.`,
    });
  }

  /** An entry's line up to where its value starts. */
  #beforeValue(text: string): string {
    const end = text.indexOf(this.#dialect.separator) + this.#dialect.separator.length;
    const [head, rest] = [text.slice(0, end), text.slice(end)];
    if (rest.trim() !== "") return head + /^\s*/.exec(rest)![0];
    const spaced = /\s/.test(text[end - this.#dialect.separator.length - 1]);
    return spaced ? `${head} ` : head;
  }

  /** The start of a new entry's line, indented and spaced as its neighbours are. */
  #likeOthers(section: string, key: string): string {
    const { separator } = this.#dialect;
    const entries = this.#entryLines();
    const model = entries.findLast((line) => line.section === section) ?? entries.at(-1);
    if (!model) return `${key} ${separator} `;
    const indent = /^\s*/.exec(model.text)![0];
    return indent + key + this.#beforeValue(model.text).slice(indent.length + model.key.length).replace(/\s+/g, " ");
  }

  /** Where a new key of a section goes. A section that is missing is added. */
  #endOf(section: string): number {
    const last = this.#lines.findLastIndex((line) =>
      line.section === section && (line.kind === "entry" || line.kind === "header")
    );
    if (last >= 0 || section === "") return last + 1;
    const previous = this.#lines.at(-1);
    if (previous && previous.kind !== "blank") this.#lines.push({ kind: "blank", text: "", section: previous.section });
    return this.#lines.push({ kind: "header", text: `[${section}]`, section });
  }
}

/** The line is not shown: it may hold a secret. */
function unreadable(file: string, line: number, { separator, commentCharacters }: IniDialect): ConfigurationError {
  return new ConfigurationError(`Line ${line} of "${file}" is no section, key or comment`, {
    place: `${file}:${line}`,
    remedy: `Write it as "[section]" or "key ${separator} value", or start it with "${commentCharacters[0]}". ` +
      "A value cannot continue on the next line.",
  });
}
