import { join } from "@std/path";
import { fileNamed, filesNamed } from "../files/named_files.ts";
import { readJsonObject } from "../formats/json.ts";
import { readText } from "../formats/text.ts";
import { ConfigurationError } from "../platform/errors.ts";

/** The files in which a package describes itself. The first to say something counts. */
export const PACKAGE_FILES: readonly string[] = ["deno.json", "deno.jsonc", "package.json"];

/** A project's version, in any format. It prints as written. */
export class Version {
  /** Each is set if the version has that number: `1.2.3`, `v1.2`, `1.2.3-beta`. */
  readonly major?: number;
  readonly minor?: number;
  readonly patch?: number;
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
    const numbers = /^v?(\d+)\.(\d+)(?:\.(\d+))?(?=$|[-+.])/.exec(text) ?? [];
    [, this.major, this.minor, this.patch] = Array.from(numbers, (part) => part === undefined ? undefined : +part);
  }

  toString(): string {
    return this.#text;
  }

  toJSON(): string {
    return this.#text;
  }
}

/** The source of what `bozo.version()` and `bozo.project()` state. */
export const BUILD_FILE_SOURCE = "the build file";

/** A version and where it stands. */
export interface FoundVersion {
  version: Version;
  source: string;
}

/** The name of the project's `VERSION` file, in whatever letter case it was saved. */
export function versionFileOf(root: string): string | undefined {
  return fileNamed(root, "VERSION");
}

/** The text of `VERSION`, else the version that the build file gave, else that of `deno.json` or `package.json`. */
export function findVersion(root: string, given?: string): FoundVersion | undefined {
  const file = versionFileOf(root);
  const text = file && readText(join(root, file), 64 * 1024)?.trim();
  if (file && text !== undefined) {
    if (text !== "" && !text.includes("\n")) return { version: new Version(text), source: file };
    // A file called `version` may well be a script; only the name in capitals is certain to be meant.
    if (file === "VERSION") {
      throw new ConfigurationError(`${file} ${text === "" ? "is empty" : "has more than one line"}`, {
        place: file,
        remedy: "Write the version alone into it, such as 1.0.0.",
      });
    }
  }
  if (given !== undefined) return { version: new Version(given), source: BUILD_FILE_SOURCE };
  for (const source of filesNamed(root, ...PACKAGE_FILES)) {
    const version = readJsonObject(join(root, source))?.version;
    if (typeof version === "string" && version.trim()) return { version: new Version(version.trim()), source };
  }
  return undefined;
}

/** Like {@link findVersion}, for those who cannot do without. */
export function requireVersion(root: string, given?: string): FoundVersion {
  const found = findVersion(root, given);
  if (found) return found;
  throw new ConfigurationError("This project has no version", {
    remedy: 'Write one into a file named VERSION, or call bozo.version("1.0.0").',
  });
}
