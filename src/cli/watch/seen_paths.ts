import type { ReadId } from "../../cache/observed/interpret.ts";
import { isToolState } from "../../cache/observed/tool_state.ts";
import { OutputRecord } from "../../exec/clean/record.ts";
import { Globs } from "../../files/globs.ts";
import type { RunnerTask } from "../../graph/task.ts";
import { lstatOf } from "../../platform/file_system.ts";

/**
 * What observed runners have been seen to read and make in the project during a watch. A read is never forgotten, as a
 * build that fails early shows little.
 */
export class SeenPaths {
  readonly #root: string;
  readonly #read = new Set<string>();
  /** The folders that were listed, each with a slash, or `""`. */
  readonly #listed = new Set<string>();
  /** By folder: the names in it that were read, or lead to a read. */
  readonly #names = new Map<string, Set<string>>();
  /** The reads of the build that is running. */
  readonly #pending = new Set<ReadId>();
  #learned = new Set<string>();
  /** Outputs of earlier builds, whose removal may be noticed late. */
  readonly #cleaned = new Set<string>();
  /** What each observed runner ignores. Absent if another runner may read anything. */
  #ignored?: Globs[];
  #observes = false;

  constructor(root: string) {
    this.#root = root;
  }

  /** A build of these runners is about to clean. */
  startBuild(active: readonly RunnerTask[]): void {
    const specs = active.flatMap(({ observed }) => observed ?? []);
    const areAllKnown = specs.length > 0 && active.every(({ observed, uncached }) => observed || !uncached);
    this.#ignored = areAllKnown ? specs.map(({ ignore }) => new Globs(this.#root, ignore)) : undefined;
    this.#observes ||= specs.length > 0;
    this.#loadLearned();
  }

  add(reads: Iterable<ReadId>): void {
    for (const id of reads) this.#pending.add(id);
  }

  /** Returns whether there is more to watch than before. */
  endBuild(): boolean {
    this.#loadLearned();
    const size = this.#read.size + this.#listed.size;
    for (const id of this.#pending) {
      const [, kind, path = ""] = /^(path|listing) \.(?:\/(.*))?$/s.exec(id) ?? [];
      if (!kind || this.#learned.has(path)) continue;
      if (kind === "path") this.#read.add(path);
      else this.#listed.add(path && `${path}/`);
      let prefix = "";
      for (const name of path ? path.split("/") : []) {
        this.#names.getOrInsertComputed(prefix, () => new Set()).add(name);
        prefix += `${name}/`;
      }
    }
    this.#pending.clear();
    return this.#read.size + this.#listed.size > size;
  }

  wasRead(path: string): boolean {
    return this.#read.has(path);
  }

  wasListed(prefix: string): boolean {
    return this.#listed.has(prefix);
  }

  namesIn(prefix: string): ReadonlySet<string> | undefined {
    return this.#names.get(prefix);
  }

  /** Leaves out the learned outputs, and what observation ignores. */
  edits<Change extends { declared: boolean }>(changes: Map<string, Change>): Map<string, Change> {
    const counts = (path: string, declared: boolean): boolean => {
      if (this.#learned.has(path) || (!declared && this.#isIgnored(path))) return false;
      if (this.#cleaned.has(path) && !lstatOf(`${this.#root}/${path}`)) return false;
      this.#cleaned.delete(path);
      return true;
    };
    return new Map(changes.entries().filter(([path, { declared }]) => counts(path, declared)));
  }

  #isIgnored(path: string): boolean {
    if (!this.#ignored || this.#read.has(path)) return false;
    const ignores = (globs: Globs): boolean => globs.matches(path);
    // The listing may be that of a runner which does not ignore it.
    const isListed = this.#listed.has(path.slice(0, path.lastIndexOf("/") + 1));
    return isToolState(`./${path}`) || (isListed ? this.#ignored.every(ignores) : this.#ignored.some(ignores));
  }

  #loadLearned(): void {
    // Reading the record takes time in a large project.
    if (!this.#observes) return;
    const learned = new Set(OutputRecord.load(this.#root)?.learnedPaths());
    for (const path of this.#learned.difference(learned)) this.#cleaned.add(path);
    this.#learned = learned;
  }
}
