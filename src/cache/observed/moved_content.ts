import { nameIn } from "../../platform/trace/listing.ts";
import type { Access } from "../../platform/trace/trace.ts";
import { childOf, isAtOrUnder } from "./places.ts";

/**
 * Adds an access for all that came with a folder which a run renamed into the project. Where a folder was before, the
 * rename may have failed, and what is there be the user's. `entriesOf` lists a path as it is now, and follows no link.
 */
export function withMovedContent(
  accesses: readonly Access[],
  root: string,
  entriesOf: (path: string) => readonly string[],
): Access[] {
  const all = new Map(accesses.map((access) => [access.path, access]));
  const visit = (folder: string): void => {
    for (const entry of entriesOf(folder)) {
      const path = childOf(folder, nameIn(entry));
      all.set(path, { path, before: { type: "absent" }, ...all.get(path), written: true });
      if (entry.endsWith("/")) visit(path);
    }
  };
  for (const { path, before, movedHere } of accesses) {
    if (movedHere && before.type !== "folder" && isAtOrUnder(path, root)) visit(path);
  }
  return [...all.values()];
}
