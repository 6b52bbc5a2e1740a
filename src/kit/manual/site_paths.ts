import { dirname } from "@std/path";
import { relativeTo } from "../../platform/file_system.ts";
import { foldName } from "./file_finder.ts";

/** The files that the site makes for itself. */
export const SITE_FILES = { home: "index.html", contents: "contents.html", style: "manual.css" } as const;

/** Hands out the paths in a site. */
export class SitePaths {
  readonly #taken = new Set<string>(Object.values(SITE_FILES));

  /** A path that no other file has, in any letter case. Web servers hide names that start with a dot. */
  claim(wanted: string): string {
    const visible = wanted.replace(/(^|\/)\./g, "$1dot-");
    let path = visible;
    for (let n = 2; this.#taken.has(foldName(path)); n++) path = visible.replace(/(\.\w+)?$/, `-${n}$1`);
    this.#taken.add(foldName(path));
    return path;
  }
}

/** The address of one file of the site as seen from another. */
export function addressOf(from: string, to: string, anchor: string = ""): string {
  const path = from === to && anchor ? "" : relativeTo(dirname(`/${from}`), `/${to}`);
  return path.split("/").map(encodeURIComponent).join("/") + (anchor && `#${encodeURIComponent(anchor)}`);
}
