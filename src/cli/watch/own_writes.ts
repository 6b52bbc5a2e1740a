import { resolve } from "@std/path";
import { sha256OfFile } from "../../files/hash.ts";
import type { Changes } from "./tree.ts";

/**
 * A file that changes during this many builds in a row, and never between them, is taken for an output. It takes more
 * if a runner declares it as an input, and most if it has been seen edited or left alone.
 */
const BUILDS_TO_CONVICT = { undeclared: 3, declared: 5, known: 10 };

/** The builds before a conviction wait longer and longer, from this many before it. */
const SUSPICIOUS_BUILDS = 4;

interface Rewritten {
  builds: number;
  limit: number;
  /** Its content when it was last seen. */
  hash?: string;
}

/**
 * Tells an edit made during a build from a write that the build made itself and did not declare, which would set off
 * builds for ever. The two look the same, so the first is assumed until the evidence says otherwise.
 */
export class OwnWrites {
  /** From 0 to 3: how near a file is to being taken for an output. */
  suspicion = 0;
  readonly #root: string;
  readonly #warn: (message: string) => void;
  readonly #rewritten = new Map<string, Rewritten>();
  readonly #edited = new Set<string>();
  #anyPassed = false;

  constructor(root: string, warn: (message: string) => void) {
    [this.#root, this.#warn] = [root, warn];
  }

  /** These changed while no build ran, so someone else writes them. */
  async noteEdits(changes: Changes): Promise<void> {
    for (const path of changes.keys()) {
      this.#edited.add(path);
      const file = this.#rewritten.get(path);
      if (!file) continue;
      file.hash = await this.#hashOf(path);
      if (file.builds < file.limit) [file.builds, file.limit] = [0, BUILDS_TO_CONVICT.known];
    }
  }

  /** Of what changed during a build, that which calls for another. */
  async without(changes: Changes, { passed }: { passed: boolean }): Promise<Changes> {
    const edits: Changes = new Map();
    this.suspicion = 0;
    for (const [path, change] of changes) {
      const [before, hash] = [this.#rewritten.get(path), await this.#hashOf(path)];
      // The same text again, as from a formatter.
      if (before && before.hash === hash) continue;
      const kind = this.#anyPassed || this.#edited.has(path) ? "known" : change.declared ? "declared" : "undeclared";
      const [builds, limit] = [(before?.builds ?? 0) + 1, before?.limit ?? BUILDS_TO_CONVICT[kind]];
      this.#rewritten.set(path, { builds, limit, hash });
      if (builds < limit) {
        edits.set(path, change);
        this.suspicion = Math.max(this.suspicion, Math.min(builds - 1, builds + SUSPICIOUS_BUILDS - limit));
      } else if (builds === limit) {
        const remedy = "Name it in outputs(), or keep it out of the inputs.";
        this.#warn(`Every build rewrites "${path}", so that no longer sets off another. ${remedy}`);
      }
    }
    // A build that failed may have ended before its turn to write.
    if (passed) { for (const path of this.#rewritten.keys()) if (!changes.has(path)) this.#rewritten.delete(path); }
    this.#anyPassed ||= passed;
    return edits;
  }

  async #hashOf(path: string): Promise<string | undefined> {
    const absolute = resolve(this.#root, path);
    try {
      return Deno.statSync(absolute).isFile ? await sha256OfFile(absolute) : undefined;
    } catch {
      // It is gone, or cannot be read.
      return undefined;
    }
  }
}
