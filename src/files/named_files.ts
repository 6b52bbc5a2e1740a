import { join } from "@std/path";
import { statOf, unlessAbsent } from "../platform/file_system.ts";

export const MANIFEST_NAME = "Manifest.txt";

/** Those of `names` that are files in the folder, in whatever letter case they were saved. The exact name wins. */
export function filesNamed(folder: string, ...names: string[]): string[] {
  const wanted = names.map((name) => name.toLowerCase());
  const found = namesIn(folder)
    .filter((name) => wanted.includes(name.toLowerCase()) && statOf(join(folder, name))?.isFile).sort();
  return names.flatMap((name, i) =>
    found.includes(name) ? name : found.find((other) => other.toLowerCase() === wanted[i]) ?? []
  );
}

/** The first of {@link filesNamed}. */
export function fileNamed(folder: string, ...names: string[]): string | undefined {
  return filesNamed(folder, ...names)[0];
}

/** The file that holds a document such as the README: Markdown, RDoc or plain text. */
export function documentNamed(folder: string, ...stems: string[]): string | undefined {
  const endings = [".md", ".markdown", ".rdoc", ".txt", ""];
  return fileNamed(folder, ...stems.flatMap((stem) => endings.map((ending) => stem + ending)));
}

function namesIn(folder: string): string[] {
  try {
    return unlessAbsent(() => Array.from(Deno.readDirSync(folder), ({ name }) => name)) ?? [];
  } catch (error) {
    // A service's home is often another user's folder.
    if (error instanceof Deno.errors.PermissionDenied) return [];
    throw error;
  }
}
