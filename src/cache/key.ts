import { sha256 } from "../files/hash.ts";
import type { Snapshot } from "./snapshot.ts";

/** All that a result depends on. Each part's name is fit to stand in a sentence: `variable CC`; `input *` for files, where `*` is the path. */
export interface KeyParts {
  values: Map<string, string>;
  files: Map<string, Snapshot>;
}

/** The name of a value that changes along with others, and is worth a mention only if it changed alone. */
export const SETTINGS_ORDER = "the order of its settings";

/** The cache key, in hex. */
export async function keyOf({ values, files }: KeyParts): Promise<string> {
  const pieces: (string | number | Promise<string>)[] = [values.size];
  values.forEach((value, name) => pieces.push(name, value));
  files.forEach((snapshot, name) => pieces.push(name, snapshot.digest()));
  for (let i = 0; i < pieces.length; i++) if (typeof pieces[i] === "object") pieces[i] = await pieces[i];
  return await sha256(JSON.stringify(pieces));
}

/** The values as they may be shown and saved: hashed, since any of them may hold a secret. */
export async function hashedValues({ values }: KeyParts): Promise<[name: string, hash: string][]> {
  return await Promise.all([...values].map(async ([name, value]) => [name, await sha256(value)] as [string, string]));
}
