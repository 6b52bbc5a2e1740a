import { dirname, resolve } from "@std/path";
import { Runner } from "../../api/runner.ts";
import { requireStrings } from "../../api/setting_values.ts";
import { patternsOr } from "../../files/file_patterns.ts";
import { sha256OfFile } from "../../files/hash.ts";
import { relativeTo, writeAtomically } from "../../platform/file_system.ts";
import { plural } from "../../platform/units.ts";
import { findPackages } from "./find_packages.ts";

/** Writes the SHA-256 of each package, in the form that `sha256sum --check` reads. */
export class Checksums extends Runner {
  readonly #globs: string[] = [];
  #path = "dist/SHA256SUMS";

  /** The files to list. `!` excludes; a folder means all under it. Default: `dist`. */
  files(...globs: string[]): this {
    this.#globs.push(...requireStrings("files", globs));
    return this;
  }

  /** The file to write. The names in it are relative to its folder. Default: `dist/SHA256SUMS`. */
  to(path: string): this {
    [this.#path] = requireStrings("to", [path]);
    return this;
  }

  declare(): void {
    this.inputs(...this.#patterns()).outputs(this.#path);
  }

  async execute(): Promise<void> {
    const list = resolve(this.root, this.#path);
    const lines: string[] = [];
    for (const file of findPackages(this.root, this.#patterns(), "list")) {
      const path = resolve(this.root, file);
      lines.push(checksumLine(await sha256OfFile(path), relativeTo(dirname(list), path)));
      this.abortSignal.throwIfAborted();
    }
    writeAtomically(list, lines.join(""));
    this.logInfo(`Listed ${plural(lines.length, "file")} in ${this.#path}`);
  }

  #patterns(): string[] {
    return [...patternsOr(this.#globs, "dist"), `!${this.#path}`];
  }
}

const ESCAPES: Record<string, string> = { "\\": "\\\\", "\n": "\\n", "\r": "\\r" };

/** A line that starts with a backslash has escapes in its name. */
export function checksumLine(hash: string, name: string): string {
  const escaped = name.replace(/[\\\n\r]/g, (character) => ESCAPES[character]);
  return `${escaped === name ? "" : "\\"}${hash}  ${escaped === "-" ? "./-" : escaped}\n`;
}
