import { basename, resolve } from "@std/path";
import { Runner } from "../../api/runner.ts";
import { requireStrings } from "../../api/setting_values.ts";
import { DEFAULT_DIALECT, IniDocument } from "../../formats/ini.ts";
import { isPastLimit, readDecoded, writeText } from "../../formats/text.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { relativeTo } from "../../platform/file_system.ts";
import { type Scalar, textOf } from "./scalar.ts";

/** Writes a copy of an INI file with keys set or removed. Comments, order, encoding and line ends stay. */
export class IniFile extends Runner {
  readonly #dialect = { ...DEFAULT_DIALECT };
  readonly #edits: ((document: IniDocument) => void)[] = [];
  #from?: string;
  #to?: string;

  /** The file to read. It is never changed. */
  from(path: string): this {
    [this.#from] = requireStrings("from", [path]);
    return this;
  }

  /** The copy to write. Default: a file of the same name in `build`. */
  to(path: string): this {
    [this.#to] = requireStrings("to", [path]);
    return this;
  }

  /** Sets a key, adding it and its section if need be. The section `""` is what comes before the first header. */
  set(section: string, key: string, value: Scalar): this {
    if (section !== "") requireStrings("set", [section]);
    const text = textOf(value, `set("${section}", "${requireStrings("set", [key])[0]}", …)`);
    this.#edits.push((document) => document.set(section, key, text));
    return this;
  }

  /** Removes a key, or with no key a whole section. */
  remove(section: string, key?: string): this {
    if (section !== "") requireStrings("remove", [section]);
    const what = `${key === undefined ? "" : `key "${key}" in `}section [${section}]`;
    this.#edits.push((document) => {
      if (!document.remove(section, key)) this.logWarn(`${this.#from} has no ${what} to remove`);
    });
    return this;
  }

  /** The characters that start a comment line. Default: `;#`. */
  commentCharacters(characters: string): this {
    [this.#dialect.commentCharacters] = requireStrings("commentCharacters", [characters]);
    return this;
  }

  /** What stands between a key and its value. Default: `=`. */
  separator(text: string): this {
    this.#dialect.separator = requireStrings("separator", [text])[0].trim();
    return this;
  }

  declare(): void {
    const { from, to } = this.#paths();
    this.outputs(to);
    // The cache would hash such a file first. Uncached, `execute()` refuses it at once.
    if (!isPastLimit(resolve(this.root, from))) this.inputs(from);
  }

  execute(): void {
    const { from, to } = this.#paths();
    const decoded = readDecoded(resolve(this.root, from));
    if (!decoded) throw new ConfigurationError(`There is no file "${from}"`, { remedy: "Correct the path in from()." });
    const document = new IniDocument(decoded.text, from, this.#dialect);
    for (const edit of this.#edits) edit(document);
    writeText(resolve(this.root, to), document.toString(), decoded.form);
    this.logInfo(`Wrote ${to}`);
  }

  #paths(): { from: string; to: string } {
    if (!this.#from) throw new ConfigurationError("No INI file is named", { remedy: 'Call from("app.ini").' });
    const [from, to] = [this.#from, this.#to ?? `build/${basename(this.#from)}`];
    if (relativeTo(this.root, from) !== relativeTo(this.root, to)) return { from, to };
    throw new ConfigurationError(`The copy of "${from}" would replace it`, {
      remedy: 'Give to("…") another path: clean removes the copy before each build.',
    });
  }
}
