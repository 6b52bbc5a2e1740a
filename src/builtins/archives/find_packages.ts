import { resolve } from "@std/path";
import { findFiles } from "../../files/find_files.ts";
import { Globs } from "../../files/globs.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { statOf } from "../../platform/file_system.ts";

/** The files, and links to files, that earlier packagers left and the patterns match. `verb` says what for. */
export function findPackages(root: string, patterns: readonly string[], verb: string): string[] {
  const globs = new Globs(root, patterns);
  const files = findFiles(root, globs).filter((path) => statOf(resolve(root, path))?.isFile);
  const [unmatched] = files.length > 0 ? globs.unmatched() : globs.patterns;
  if (unmatched === undefined) return files;
  throw new ConfigurationError(`There is nothing to ${verb} in "${unmatched}"`, {
    remedy: 'Register it after the packagers that write there, or name other files with files("…").',
  });
}
