import { join } from "@std/path";
import { BuildError } from "../platform/errors.ts";
import { entriesOf } from "../platform/file_system.ts";
import { PRIVATE_NAMES } from "./find_files.ts";
import { ignoreRules } from "./ignore_rules.ts";

/** The files and links under a folder, less what its `.gitignore` files name, found without git. */
export async function walkTree(root: string): Promise<string[]> {
  const isIgnored = await ignoreRules(root);
  const files: string[] = [];

  function visit(prefix: string): void {
    for (const { name, isDirectory, isFile, isSymlink } of readFolder(join(root, prefix))) {
      const path = prefix + name + (isDirectory ? "/" : "");
      if (PRIVATE_NAMES.has(name) || isIgnored(path)) continue;
      if (isDirectory) visit(path);
      else if (isFile || isSymlink) files.push(path);
    }
  }

  visit("");
  return files;
}

function readFolder(folder: string): Deno.DirEntry[] {
  try {
    return entriesOf(folder);
  } catch (cause) {
    if (!(cause instanceof Deno.errors.PermissionDenied)) throw cause;
    throw new BuildError(`This user may not read the folder "${folder}"`, {
      remedy: "Give it that right, or add the folder to .gitignore.",
    });
  }
}
