import { toPosix } from "../../system/files.ts";

const ROOT = "<root>";

/** Takes a checkout's own path out of text, so that clones and worktrees share results, and puts it back. */
export class PortablePaths {
  readonly #root: string;
  readonly #pattern: RegExp;

  constructor(root: string) {
    this.#root = root;
    const forms = new Set([JSON.stringify(root).slice(1, -1), root, toPosix(root)]);
    this.#pattern = new RegExp(`(?<![\\w.-])(?:${[...forms].map(RegExp.escape).join("|")})(?=$|[/\\\\"':;])`, "g");
  }

  remove(text: string): string {
    // Every form of the path has a slash of one kind or the other.
    if (!/[</\\]/.test(text)) return text;
    return text.replaceAll(ROOT, "<<root>>").replace(this.#pattern, ROOT);
  }

  restore(text: string): string {
    return text.replace(/<<root>>|<root>/g, (mark) => mark === ROOT ? this.#root : ROOT);
  }
}
