import { join } from "@std/path";
import { readJsonObject } from "../../formats/json.ts";
import { readDecoded, writeText } from "../../formats/text.ts";
import { DECLARATION_FILE } from "./build_file.ts";
import { DECLARATIONS } from "./generated/declarations.ts";

/** What became of a file. */
export type Outcome = "create" | "skip" | "update";

/** Writes the types of `"bozo"`, unless a file that bozo did not write has that name. */
export function writeDeclarations(root: string): Outcome {
  const isOurs = (text: string): boolean => text.startsWith(DECLARATIONS.split(".", 1)[0]);
  return editFile(join(root, DECLARATION_FILE), (text) => text === "" || isOurs(text) ? DECLARATIONS : text);
}

/** Adds to an ignore file those entries that it does not cover yet. */
export async function addIgnores(path: string, entries: readonly string[]): Promise<Outcome> {
  const { default: ignore } = await import("ignore");
  return editFile(path, (text) => {
    const rules = ignore({ ignorecase: false }).add(text);
    const isCovered = (entry: string): boolean => rules.ignores(entry.replace(/^\//, "").replace(/\/$/, "/any"));
    const missing = [...new Set(entries)].filter((entry) => !isCovered(entry));
    return missing.length === 0 ? text : `${text.replace(/(?<=[^\n])$/, "\n")}${missing.join("\n")}\n`;
  });
}

/** Whether a script may check the format of every file, by rules that bozo's two do not follow. */
export function usesPrettier(root: string): boolean {
  return /\bprettier\b/.test(JSON.stringify(readJsonObject(join(root, "package.json"))?.scripts ?? ""));
}

/** Rewrites a file in the form in which it was saved. One that does not exist counts as empty. */
export function editFile(path: string, edit: (text: string) => string): Outcome {
  const old = readDecoded(path);
  const text = edit(old?.text ?? "");
  if (text === (old?.text ?? "")) return "skip";
  writeText(path, text, old?.form);
  return old ? "update" : "create";
}
