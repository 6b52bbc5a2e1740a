import { resolve } from "@std/path";
import { requireStrings } from "../../api/setting_values.ts";
import { patternsOr } from "../../files/file_patterns.ts";
import { findFiles } from "../../files/find_files.ts";
import { Publisher } from "./publisher.ts";
import { selectFiles } from "./select_files.ts";

/** A publisher of single files, which finds those of its kind by itself. */
export abstract class PackagePublisher extends Publisher {
  readonly #patterns: string[] = [];

  /** Where the packagers leave what it sends. */
  protected abstract defaultFiles(): string[];

  /** The files to send, in place of the default ones. `!` excludes. */
  files(...globs: string[]): this {
    this.#patterns.push(...requireStrings("files", globs));
    return this;
  }

  /**
   * Each file to send: as the project names it, and by its absolute path. With `mayBeNone`, it is no mistake if the
   * default patterns find nothing.
   */
  protected selectedFiles({ mayBeNone = false } = {}): { item: string; path: string }[] {
    if (mayBeNone && this.#patterns.length === 0 && findFiles(this.root, this.defaultFiles()).length === 0) return [];
    const remedy = 'Add the packager that makes it, or name the files with files("…").';
    return selectFiles(this.root, patternsOr(this.#patterns, ...this.defaultFiles()), remedy)
      .map((item) => ({ item, path: resolve(this.root, item) }));
  }

  /** For a dry run: the files that it would send. */
  protected override expectedFiles(
    expected: readonly string[],
    patterns: readonly string[] = patternsOr(this.#patterns, ...this.defaultFiles()),
  ): Promise<string[]> {
    return super.expectedFiles(expected, patterns);
  }
}
