import { nameIn } from "../../platform/trace/listing.ts";
import type { Access } from "../../platform/trace/trace.ts";
import { childOf, isAtOrUnder } from "./places.ts";

/**
 * Adds an access for all that came with a folder which a run renamed into the project. The rename may have failed, so what
 * the target held before is left out. `entriesOf` lists a path as it is now, and follows no link.
 */
export function withMovedContent(
  accesses: readonly Access[],
  root: string,
  entriesOf: (path: string) => readonly string[],
): Access[] {
  const all = new Map(accesses.map((access) => [access.path, access]));
  const visit = (folder: string, held?: ReadonlySet<string>): void => {
    for (const entry of entriesOf(folder).filter((entry) => !held?.has(nameIn(entry)))) {
      const path = childOf(folder, nameIn(entry)), known = all.get(path);
      if (!known?.written) all.set(path, { ...known, path, before: { type: "absent" }, written: true });
      if (entry.endsWith("/")) visit(path);
    }
  };
  for (const { path, entries, before, movedHere } of accesses) {
    if (!movedHere || !isAtOrUnder(path, root)) continue;
    if (before.type !== "folder") visit(path);
    else if (entries) visit(path, new Set(entries.map(nameIn)));
  }
  return [...all.values()];
}
