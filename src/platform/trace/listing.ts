/**
 * A listing tells a program each entry's kind as well as its name, and `find -type f` asks no more. So an entry is a name,
 * with `/` after a folder's and `/@` after a link's.
 *
 * @module
 */

export function entryOf({ name, isDirectory, isSymlink }: Omit<Deno.DirEntry, "isFile">): string {
  return isDirectory ? `${name}/` : isSymlink ? `${name}/@` : name;
}

export function nameIn(entry: string): string {
  return entry.split("/", 1)[0];
}
