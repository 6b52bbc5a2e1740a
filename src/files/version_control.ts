import { dirname, join } from "@std/path";
import { attempt } from "../platform/errors.ts";
import { lstatOf } from "../platform/file_system.ts";

/** What marks the top of a checkout of Mercurial, Subversion, Jujutsu, Sapling, Bazaar, Fossil, Darcs, Pijul and so on. */
const OTHER_MARKERS = [
  ...[".hg", ".svn", ".jj", ".sl", ".bzr", ".fslckout", "_FOSSIL_", "_darcs", ".pijul"],
  ...[".plastic", "$tf", ".tf", ".p4config"],
];

/** The names that make a folder the top of a checkout. */
export const CHECKOUT_MARKERS: ReadonlySet<string> = new Set([".git", ...OTHER_MARKERS]);

/** The marker by which a folder is the top of a checkout, if it is. Git's comes first. */
export function checkoutMarkerIn(folder: string): string | undefined {
  return CHECKOUT_MARKERS.values().find((name) => attempt(() => lstatOf(join(folder, name))));
}

/** Whether the nearest checkout around a folder belongs to a system other than git. */
export function isUnderOtherVersionControl(folder: string): boolean {
  // CVS marks every folder, and not only the top.
  if (lstatOf(join(folder, "CVS", "Entries"))) return true;
  for (;; folder = dirname(folder)) {
    const marker = checkoutMarkerIn(folder);
    if (marker || dirname(folder) === folder) return marker !== undefined && marker !== ".git";
  }
}
