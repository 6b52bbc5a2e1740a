import { endOfName, isOutsideName, isPlainPath, normalizePattern, parsePattern } from "./glob_pattern.ts";
import {
  type GlobPosition,
  isExclusion,
  MixedPosition,
  PlainPosition,
  type Reach,
  type State,
  WITHIN,
} from "./glob_position.ts";
import { isInWorkFolder } from "./work_folders.ts";

const isGlobstar = (state: State): boolean => state.segment?.text === "**";
const isCompleteExclusion = (state: State): boolean => state.excludes && !state.segment;

/** The states, and those that follow where a `**` matches no folder at all. */
function withSkips(reached: readonly State[]): State[] {
  const states = new Set(reached);
  for (const state of states) if (isGlobstar(state)) states.add(state.next!);
  return [...states];
}

/**
 * Path patterns that are matched one name at a time, so that a walk enters only the folders that can hold a match.
 * A pattern that matches a folder matches all under it, `!` excludes wherever it stands, and dot files are not special.
 */
export class Globs {
  /** The patterns, relative to the root. */
  readonly patterns: readonly string[];
  /** The position at the root. */
  readonly start: GlobPosition;
  /** The positions that several states share, by those states. */
  #shared?: Map<string, GlobPosition>;
  /** The positions at which a pattern ends. */
  readonly #ends: GlobPosition[] = [];
  readonly #reach: Reach = (states, inside) => this.#positionOf(states, inside);

  constructor(root: string, patterns: readonly string[], { areOutputs = false }: { areOutputs?: boolean } = {}) {
    this.patterns = patterns.map((pattern) => normalizePattern(root, pattern));
    if (patterns.length === 1 && isPlainPath(this.patterns[0])) {
      this.start = PlainPosition.before(this.#plainEnd(0), this.patterns[0].split("/"));
      return;
    }
    const states: State[] = [];
    for (let pattern = 0, id = 0; pattern < patterns.length; pattern++) {
      const text = this.patterns[pattern], excludes = text[0] === "!";
      const alternatives = parsePattern(excludes ? text.slice(1) : text);
      const sparesPackages = areOutputs && !excludes && !isInWorkFolder(text);
      for (let i = 0; i < alternatives.length; i++) {
        let state: State = { id: id++, pattern, excludes, sparesPackages };
        for (let segment; (segment = alternatives[i].pop());) {
          state = { id: id++, pattern, excludes, sparesPackages, segment, next: state };
        }
        states.push(state);
      }
    }
    this.start = this.#positionOf(states, false) ?? new MixedPosition([], false, this.#reach);
  }

  /** Patterns for what a build writes. Outside the work folders, no wildcard of theirs leads into `node_modules`. */
  static ofOutputs(root: string, patterns: readonly string[]): Globs {
    return new Globs(root, patterns, { areOutputs: true });
  }

  /** The position at a relative path; `undefined` if nothing at or under it can match. */
  at(path: string): GlobPosition | undefined {
    let position: GlobPosition | undefined = this.start;
    for (let from = 0, to; position && from < path.length; from = to + 1) {
      to = endOfName(path, from);
      if (to > from) position = position.step(path.slice(from, to));
    }
    return position;
  }

  /** Whether a relative path, or a folder above it, is matched. */
  matches(path: string): boolean {
    return this.at(path)?.included ?? false;
  }

  /** The including patterns that no path has matched so far. */
  unmatched(): string[] {
    const seen: boolean[] = [];
    this.#ends.forEach((end) => end.seen && end.completed.forEach((pattern) => seen[pattern] = true));
    return this.patterns.filter((text, pattern) => text[0] !== "!" && !seen[pattern]);
  }

  #positionOf(reached: readonly State[], inside: boolean): GlobPosition | undefined {
    if (reached.length === 0) return inside ? WITHIN : undefined;
    if (reached.length === 1 && !inside && !isGlobstar(reached[0])) {
      return reached[0].excludes ? undefined : reached[0].alone ??= this.#aloneAt(reached[0]);
    }
    const all = reached.some(isGlobstar) ? withSkips(reached) : reached;
    if (all.some(isCompleteExclusion) || (!inside && all.every(isExclusion))) return undefined;
    const key = inside + Int32Array.from(all, ({ id }) => id).sort().join();
    let position = (this.#shared ??= new Map()).get(key);
    if (!position) this.#shared.set(key, position = this.#add(all, inside));
    return position;
  }

  #aloneAt(state: State): GlobPosition {
    const names: string[] = [];
    for (let rest = state; rest.segment; rest = rest.next!) {
      if (!isPlainPath(rest.segment.text) || isOutsideName(rest.segment.text)) return this.#add([state], false);
      names.push(rest.segment.text);
    }
    return PlainPosition.before(this.#plainEnd(state.pattern), names);
  }

  #plainEnd(pattern: number): GlobPosition {
    const end = new PlainPosition([pattern]);
    this.#ends.push(end);
    return end;
  }

  #add(states: readonly State[], inside: boolean): GlobPosition {
    const position = new MixedPosition(states, inside, this.#reach);
    if (position.completed.length > 0) this.#ends.push(position);
    return position;
  }
}
