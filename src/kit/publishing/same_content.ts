import { sha256OfFile } from "../../files/hash.ts";
import { withDownload } from "./replies.ts";

export async function haveSameBytes(one: string, other: string): Promise<boolean> {
  if (Deno.statSync(one).size !== Deno.statSync(other).size) return false;
  return await sha256OfFile(one) === await sha256OfFile(other);
}

/**
 * Whether a package at a target holds what ours does. Another machine packs the same files into other bytes, with its
 * own times, random names and compression, and a registry may add a signature.
 */
export async function isSamePackage(ours: string, theirs: string): Promise<boolean> {
  if (await haveSameBytes(ours, theirs)) return true;
  return await (await import("./package_content.ts")).holdTheSame(ours, theirs);
}

/** Whether a response's body is the package at the absolute `path`: the same bytes, or an archive of the same files. */
export async function servesPackage(response: Response, path: string): Promise<boolean> {
  const { formatOf } = await import("../../formats/archives/entries.ts");
  return await withDownload(response, (theirs) => (formatOf(path) ? isSamePackage : haveSameBytes)(path, theirs));
}
