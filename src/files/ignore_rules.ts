import { join } from "@std/path";
import { readText } from "../formats/text.ts";
import { statOf } from "../platform/file_system.ts";

/** Says of a path, which ends in a slash if it is a folder, whether git would ignore it. */
export type IsIgnored = (path: string) => boolean;

/**
 * Reads a tree's `.gitignore` files as they are needed; `defaults` hold where those say nothing. The caller walks from
 * the top and does not enter an ignored folder, as git does not.
 */
export async function ignoreRules(root: string, defaults: readonly string[] = []): Promise<IsIgnored> {
  const { default: ignore } = await import("ignore");
  const parse = (text: string): ReturnType<typeof ignore> =>
    ignore({ ignorecase: false, allowRelativePaths: true }).add(text);
  type Rules = { prefix: string; patterns: ReturnType<typeof parse> }[];
  const known = new Map<string, Rules>();

  /** Nearest first. */
  function rulesIn(prefix: string): Rules {
    let rules = known.get(prefix);
    if (rules) return rules;
    rules = prefix === "" ? [{ prefix, patterns: parse(defaults.join("\n")) }] : rulesIn(folderOf(prefix));
    const file = join(root, prefix, ".gitignore");
    const text = statOf(file)?.isFile && readText(file);
    known.set(prefix, rules = text ? [{ prefix, patterns: parse(text) }, ...rules] : rules);
    return rules;
  }

  return (path) => {
    for (const { prefix, patterns } of rulesIn(folderOf(path))) {
      const { ignored, unignored } = patterns.test(path.slice(prefix.length));
      if (ignored || unignored) return ignored;
    }
    return false;
  };
}

function folderOf(path: string): string {
  return path.slice(0, path.slice(0, -1).lastIndexOf("/") + 1);
}
