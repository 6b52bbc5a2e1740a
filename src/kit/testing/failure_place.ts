import { stripAnsiCode } from "@std/fmt/colors";
import { fromFileUrl, join, resolve } from "@std/path";
import type { TestFailure } from "../../api/summary.ts";
import { attempt } from "../../platform/errors.ts";
import { leavesRoot, relativeTo } from "../../platform/file_system.ts";

type Place = Pick<TestFailure, "file" | "line">;

/** How a line of a stack names a file and a line in it. */
const FRAMES = [
  /^at .*?\) in (.+):line (\d+)$/, // .NET
  /^File "(.+)", line (\d+)/, // Python
  /^at .*?\((.+):(\d+):\d+\)/, // V8, in a function
  /^(?:at (?:async )?|❯ )(.+):(\d+):\d+/, // V8 and Vitest, outside a function
  /^❯ \S+ (.+):(\d+):\d+/, // Vitest, in one
  /^[^[]*\[(.+):(\d+)\]:$/, // minitest
  /^(?:# )?(.+?\.\w+):(\d+)(?::|$)/, // Ruby, pytest, compilers
];

const MAX_FRAMES = 300;
const MAX_FRAME_LENGTH = 1000;
const NOT_THE_PROJECTS = /(^|\/)(node_modules|vendor|site-packages|\.bundle)\//;

/** Finds where tests failed. The stacks of one run name the same few files, so each is looked up once. */
export class FailurePlaces {
  readonly #root: string;
  readonly #folder: string;
  /** For each name in a stack: the project's own file that it stands for, if any. */
  readonly #ownFiles = new Map<string, string | undefined>();

  /** `folder` is where the tests ran, and so where the relative paths in their reports start. */
  constructor(root: string, folder: string) {
    this.#root = root;
    this.#folder = folder;
  }

  /** The first line of a test's stack that is in its own file, else in the project's files, else where it stands. */
  placeOf({ file, line = 0, details = "" }: TestFailure): Place {
    const stated = file ? this.#pathOf(file) : undefined;
    let first: Place | undefined;
    for (const frame of this.#ownFrames(details)) {
      if (!stated || frame.file === stated) return frame;
      first ??= frame;
    }
    if (first || !stated) return first ?? {};
    return Number.isInteger(line) && line > 0 ? { file: stated, line } : { file: stated };
  }

  *#ownFrames(stack: string): Generator<Place> {
    for (const text of stripAnsiCode(stack).split("\n", MAX_FRAMES)) {
      if (text.length > MAX_FRAME_LENGTH) continue;
      for (const frame of FRAMES) {
        const found = frame.exec(text.trim());
        const file = found && this.#ownFile(found[1]);
        if (file) yield { file, line: Number(found[2]) };
      }
    }
  }

  #ownFile(name: string): string | undefined {
    if (!this.#ownFiles.has(name)) {
      const path = this.#pathOf(name);
      const inside = path && !leavesRoot(path) && !NOT_THE_PROJECTS.test(path);
      // Any text can look like a path, even one that the system refuses to look up.
      const exists = inside && attempt(() => Deno.statSync(resolve(this.#root, path)).isFile);
      this.#ownFiles.set(name, exists ? path : undefined);
    }
    return this.#ownFiles.get(name);
  }

  /** Relative to the root, unless it lies outside; `undefined` for what only looks like a URL. */
  #pathOf(name: string): string | undefined {
    // .NET writes `/_/` for the repository's root in a build for a CI server.
    const unmapped = name.startsWith("/_/") ? join(this.#root, name.slice(3)) : name;
    const path = name.startsWith("file:") ? attempt(() => fromFileUrl(name)) : resolve(this.#folder, unmapped);
    if (path === undefined) return undefined;
    const inside = relativeTo(this.#root, path);
    return leavesRoot(inside) ? path : inside;
  }
}
