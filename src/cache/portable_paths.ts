import { toPosix } from "../platform/file_system.ts";

const ROOT = "<root>";

/** Takes a checkout's own path out of text, so that clones and worktrees share results, and puts it back. */
export class PortablePaths {
  readonly #root: string;
  readonly #pattern: RegExp;
  /** A quick test that most texts fail. */
  readonly #needed: RegExp;

  constructor(root: string) {
    this.#root = root;
    const forms = [...new Set([JSON.stringify(root).slice(1, -1), root, toPosix(root)])].map(RegExp.escape).join("|");
    this.#pattern = new RegExp(`(?<![\\w.-])(?:${forms})(?=$|[/\\\\"':;])`, "g");
    this.#needed = new RegExp(`${ROOT}|${forms}`);
  }

  remove(text: string): string {
    if (!this.#needed.test(text)) return text;
    return text.replaceAll(ROOT, "<<root>>").replace(this.#pattern, ROOT);
  }

  restore(text: string): string {
    return text.replace(/<<root>>|<root>/g, (mark) => mark === ROOT ? this.#root : ROOT);
  }
}
