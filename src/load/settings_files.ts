import { basename, dirname, join, resolve } from "@std/path";
import type { CacheSettings, MailSettings, NamedPlugin, Settings } from "../api/settings.ts";
import { isRecord } from "../formats/json.ts";
import { readText } from "../formats/text.ts";
import { parseYaml } from "../formats/yaml.ts";
import { ConfigurationError } from "../platform/errors.ts";
import { suggest } from "../platform/suggest.ts";
import { parseSize, shorten } from "../platform/units.ts";

const SIZE_LIMIT = 256 * 1024;
/** Each alias may stand for nearly the whole file. */
const MOST_ALIASES = 32;
/** The most keys in a mapping, and items in a list. */
const MOST_MEMBERS = 1000;

/** Checks the value of one key, such as `mail.port`, and gives it its final form. */
type Reader<T> = (value: unknown, key: string) => T;
type Readers<T> = { [Key in keyof T]-?: Reader<T[Key]> };

/** Lays the user's file over the defaults, and the project's over that. Plugins add up. */
export function overlaySettings(
  defaults: Settings,
  { user, project, home }: { user?: string; project?: string; home?: string },
  warn: (message: string) => void,
): Settings {
  const files = user ? [new SettingsFile(user, { home, ofProject: false, warn })] : [];
  if (project && !(user && Deno.realPathSync(user) === Deno.realPathSync(project))) {
    files.push(new SettingsFile(project, { home, ofProject: true, warn }));
  }
  return files.map((file) => file.read()).reduce<Settings>((below, above) => ({
    ...below,
    ...above,
    ...above.mail && { mail: { ...below.mail, ...above.mail } },
    cache: { ...below.cache, ...above.cache },
    plugins: [...below.plugins, ...above.plugins ?? []],
  }), defaults);
}

interface SettingsOrigin {
  home?: string;
  ofProject: boolean;
  warn(message: string): void;
}

class SettingsFile {
  readonly #path: string;
  readonly #name: string;
  readonly #source: string;
  readonly #keys: readonly (string | undefined)[];
  readonly #origin: SettingsOrigin;

  constructor(path: string, origin: SettingsOrigin) {
    this.#path = path;
    this.#name = (origin.ofProject ? "" : "~/") + basename(path);
    const lines = (readText(path, SIZE_LIMIT) ?? "").split("\n").map(tidied);
    this.#source = lines.join("\n");
    this.#keys = lines.map(keyIn);
    this.#origin = origin;
  }

  read(): Partial<Settings> {
    const [text, path] = [this.#text, this.#absolute];
    return this.#mapping<Settings>({
      author: text,
      exclude: this.#list(text),
      templates: path,
      mail: this.#mapping<MailSettings>({
        host: text,
        port: this.#port,
        user: text,
        passwordVariable: this.#variable,
        from: text,
        to: this.#list(text),
        tls: (value, key) =>
          value === "implicit" || value === "starttls" ? value : this.#refuse(key, '"implicit" or "starttls"'),
        ca: path,
      }),
      cache: this.#mapping<CacheSettings>({ directory: path, maxSize: this.#size, remote: this.#remote }),
      notes: this.#mapping<{ tags: string[] }>({ tags: this.#list(text) }),
      plugins: this.#list(this.#plugin),
    })(this.#parse() ?? {}, "");
  }

  #parse(): unknown {
    if (aliasesIn(this.#source) > MOST_ALIASES) {
      throw new ConfigurationError(`${this.#name} has more than ${MOST_ALIASES} aliases, the limit for such a file`, {
        place: this.#name,
        remedy: "Write the values out.",
      });
    }
    return parseYaml(this.#source, this.#name);
  }

  #mapping<T>(readers: Readers<T>): Reader<Partial<T>> {
    return (value, key) => {
      const known = Object.keys(readers);
      if (!isRecord(value)) return this.#refuse(key, `lines of "key: value", with keys from: ${known.join(", ")}`);
      if (Object.keys(value).length > MOST_MEMBERS) return this.#refuse(key, `at most ${MOST_MEMBERS} keys`);
      const result: Partial<T> = {};
      for (const [name, member] of Object.entries(value)) {
        const inner = key ? `${key}.${name}` : name;
        if (!known.includes(name)) {
          const [shown, place] = [shorten(inner, 100), this.#placeOf(inner)];
          this.#origin.warn(`Unknown setting "${shown}" at ${place}. ${suggest(shorten(name, 100), known)}`);
        } else if (member !== null) result[name as keyof T] = readers[name as keyof T](member, inner);
      }
      return result;
    };
  }

  /** One item may stand without a list around it. */
  #list<T>(read: Reader<T>): Reader<T[]> {
    return (value, key) => {
      const items: unknown[] = Array.isArray(value) ? value : [value];
      if (items.length > MOST_MEMBERS) this.#refuse(key, `at most ${MOST_MEMBERS} items`);
      return items.map((item) => read(item, key));
    };
  }

  readonly #text: Reader<string> = (value, key) => {
    const text = typeof value === "string" || typeof value === "number" ? String(value).trim() : "";
    return text !== "" && !text.includes("\0") ? text : this.#refuse(key, "text");
  };

  readonly #absolute: Reader<string> = (value, key) => {
    const [path, { home }] = [this.#text(value, key), this.#origin];
    return home && /^~([\\/]|$)/.test(path) ? join(home, path.slice(1)) : resolve(dirname(this.#path), path);
  };

  readonly #port: Reader<number> = (value, key) => {
    const port = typeof value === "string" || typeof value === "number" ? Number(value) : NaN;
    return Number.isInteger(port) && port > 0 && port < 65536 ? port : this.#refuse(key, "a number from 1 to 65535");
  };

  readonly #variable: Reader<string> = (value, key) =>
    typeof value === "string" && /^[a-z_]\w*$/i.test(value)
      ? value
      : this.#refuse(key, "the name of a variable, such as SMTP_PASSWORD");

  readonly #size: Reader<string> = (value, key) => {
    const size = this.#text(value, key);
    parseSize(size, this.#placeOf(key));
    return size;
  };

  readonly #remote: Reader<CacheSettings["remote"]> = (value, key) => {
    const { url, ...rest } = this.#mapping<NonNullable<CacheSettings["remote"]>>({
      url: (url, key) => /^[\w+]{2,}:\/\//.test(this.#text(url, key)) ? this.#text(url, key) : this.#absolute(url, key),
      token: this.#text,
      key: this.#text,
      write: (write, key) => typeof write === "boolean" ? write : this.#refuse(key, "true or false"),
    })(typeof value === "string" ? { url: value } : value, key);
    return url === undefined ? this.#refuse(`${key}.url`, "a folder or a URL") : { url, ...rest };
  };

  readonly #plugin: Reader<NamedPlugin> = (value, key) => ({
    path: this.#absolute(value, key),
    required: this.#origin.ofProject,
    place: this.#placeOf(key),
  });

  /** The value is not shown: it may be a secret in the wrong place. */
  #refuse(key: string, wanted: string): never {
    const subject = key ? `The setting "${key}" has a value that it cannot take` : `${this.#name} holds no settings`;
    throw new ConfigurationError(subject, { place: this.#placeOf(key), remedy: `Give it ${wanted}.` });
  }

  /** The parser keeps no positions, so each part of the key is looked for below the one before. */
  #placeOf(key: string): string {
    let line = 0;
    for (const name of key.split(".")) {
      line = this.#keys.indexOf(line === 0 ? name : ` ${name}`, line) + 1 || line;
    }
    return line === 0 ? this.#name : `${this.#name}:${line}`;
  }
}

/** Counts each `*name` for which there is an `&name`. A pattern such as `*.log` is none. */
function aliasesIn(source: string): number {
  const anchors = new Set(source.match(/(?<=&)[^\s,[\]{}]+/g));
  return source.match(/(?<=\*)[^\s,[\]{}]+/g)?.filter((name) => anchors.has(name)).length ?? 0;
}

/** The key that starts a line, after one space if it is indented. */
function keyIn(line: string): string | undefined {
  if (!line.includes(":")) return undefined;
  const name = line.slice(0, line.indexOf(":")).trim().replace(/^["']|["']$/g, "");
  return line.startsWith(" ") ? ` ${name}` : name;
}

/** The parser takes a tab for no indentation at all, and a no-break space, as pasted from a web page, for a letter. */
function tidied(line: string): string {
  return line.trimEnd().replaceAll("\u00a0", " ").replace(/^[ \t]+/, (indent) => indent.replaceAll("\t", "  "));
}
