import { resolve } from "@std/path";
import { findFiles } from "../../files/find_files.ts";
import { Globs } from "../../files/globs.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { entriesOf, leavesRoot, relativeTo, statOf } from "../../platform/file_system.ts";

/** The files that the patterns match under `folder`, relative to it. Every pattern must match something. */
export function selectFiles(folder: string, patterns: readonly string[], remedy: string): string[] {
  const globs = new Globs(folder, patterns);
  const files = findFiles(folder, globs);
  const idle = files.length === 0 ? patterns.join('", "') : globs.unmatched()[0];
  if (idle !== undefined) {
    throw new ConfigurationError(`There is nothing to publish: no file matches "${idle}"`, { remedy });
  }
  const odd = files.find((file) => !statOf(resolve(folder, file))?.isFile);
  if (odd === undefined) return files;
  throw new ConfigurationError(`"${odd}" is a link that leads to no file`, {
    remedy: `Put it into an archive, or leave it out with files("!${odd}").`,
  });
}

/** The absolute path of a folder whose content is published, to `destination` if that is a folder too. */
export function sourceFolder(root: string, directory: string, destination?: string): string {
  const folder = resolve(root, directory);
  if (destination && !leavesRoot(relativeTo(folder, destination))) {
    throw new ConfigurationError(`The destination "${destination}" lies in the directory "${directory}"`, {
      remedy: "Name a destination outside it.",
    });
  }
  if (statOf(folder)?.isDirectory && entriesOf(folder).length > 0) return folder;
  throw new ConfigurationError(`There is nothing to publish: "${directory}" is empty, or is no folder`, {
    remedy: "Add a packager that fills it, or name another with directory().",
  });
}
