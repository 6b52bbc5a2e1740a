import { endOfName, isOutsideName, normalizePattern, parsePattern, type Segment } from "./glob_pattern.ts";

/** How far one pattern has matched. With no segment left, it has matched in full. */
interface State {
  id: number;
  pattern: number;
  excludes: boolean;
  segment?: Segment;
  next?: State;
  /** The position at which this is the only state, outside any match. All those of a plain path are such. */
  alone?: GlobPosition;
}

type Reach = (states: readonly State[], inside: boolean) => GlobPosition | undefined;

const NONE: readonly never[] = [];
const isGlobstar = (state: State): boolean => state.segment?.text === "**";
const isExclusion = (state: State): boolean => state.excludes;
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

  constructor(root: string, patterns: readonly string[]) {
    this.patterns = patterns.map((pattern) => normalizePattern(root, pattern));
    const states: State[] = [];
    for (let pattern = 0, id = 0; pattern < patterns.length; pattern++) {
      const text = this.patterns[pattern], excludes = text[0] === "!";
      const alternatives = parsePattern(excludes ? text.slice(1) : text);
      for (let i = 0; i < alternatives.length; i++) {
        let state: State = { id: id++, pattern, excludes, segment: undefined, next: undefined, alone: undefined };
        for (let segment; (segment = alternatives[i].pop());) {
          state = { id: id++, pattern, excludes, segment, next: state, alone: undefined };
        }
        states.push(state);
      }
    }
    this.start = this.#positionOf(states, false) ?? new GlobPosition([], false, this.#reach);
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
      return reached[0].excludes ? undefined : reached[0].alone ??= this.#add(reached, false);
    }
    const all = reached.some(isGlobstar) ? withSkips(reached) : reached;
    if (all.some(isCompleteExclusion) || (!inside && all.every(isExclusion))) return undefined;
    const key = inside + Int32Array.from(all, ({ id }) => id).sort().join();
    let position = (this.#shared ??= new Map()).get(key);
    if (!position) this.#shared.set(key, position = this.#add(all, inside));
    return position;
  }

  #add(states: readonly State[], inside: boolean): GlobPosition {
    const position = new GlobPosition(states, inside, this.#reach);
    if (position.completed.length > 0) this.#ends.push(position);
    return position;
  }
}

/** What a set of patterns still expects at some path. A build makes thousands, so each holds only what it needs. */
export class GlobPosition {
  /** Whether this path is matched. */
  readonly included: boolean;
  /** The numbers of the patterns that end exactly here. */
  readonly completed: readonly number[];
  /** The only names that can lead to a match, where no wildcard is in play: the folder need not be listed. */
  readonly onlyNames?: readonly string[];
  /** The names that lead out of this folder, such as `..`, which no listing has. */
  readonly outsideNames: readonly string[];
  /** Set by whoever finds a real path here. */
  seen = false;
  readonly #named: readonly Named[];
  readonly #byName?: Map<string, Named>;
  readonly #wildcards: readonly State[];
  readonly #always: readonly State[];
  /** Where the names lead that a wildcard matches, by the name if a pattern has that too, and by those wildcards. */
  #matched?: Map<string, GlobPosition | null>;
  /** Where all other names lead. */
  #otherwise?: GlobPosition | null;
  readonly #reach: Reach;

  constructor(states: readonly State[], inside: boolean, reach: Reach) {
    let completed: number[] | undefined, wildcards: State[] | undefined, always: State[] | undefined;
    let named: Named[] | undefined, names: string[] | undefined, outside: string[] | undefined, open = false;
    const byName = states.length > 1 ? new Map<string, Named>() : undefined;
    for (let i = 0; i < states.length; i++) {
      const state = states[i], { segment } = state;
      if (!segment) completed = added(completed, state.pattern);
      else if (segment.wildcard || segment.text === "**") {
        if (segment.wildcard) wildcards = added(wildcards, state);
        else always = added(always, state);
        open ||= !state.excludes;
      } else {
        let item = byName?.get(segment.text);
        if (item) item.states.push(state.next!);
        else {
          item = { name: segment.text, states: [state.next!], wanted: false, position: undefined };
          named = added(named, item);
          byName?.set(item.name, item);
        }
        if (state.excludes || item.wanted) continue;
        item.wanted = true;
        names = added(names, item.name);
        if (isOutsideName(item.name)) outside = added(outside, item.name);
      }
    }
    if (byName) names?.sort();
    this.#reach = reach;
    this.#named = named ?? NONE;
    this.#byName = byName;
    this.#wildcards = wildcards ?? NONE;
    this.#always = always ?? NONE;
    this.completed = completed ?? NONE;
    this.included = inside || completed !== undefined;
    this.outsideNames = outside?.sort() ?? NONE;
    this.onlyNames = open || this.included ? undefined : names ?? NONE;
  }

  /** Whether no pattern singles out any of the names in a text, so that a folder can be taken without a look at each. */
  isIndifferentTo(names: string): boolean {
    return this.#wildcards.length === 0 && this.#named.every(({ name }) => !names.includes(name));
  }

  /** The position one name further down; `undefined` if nothing at or under that name can match. */
  step(name: string): GlobPosition | undefined {
    const only = this.#named.length === 1 ? this.#named[0] : undefined;
    const named = only ? only.name === name ? only : undefined : this.#byName?.get(name);
    if (isOutsideName(name)) {
      // What includes all under this folder does not reach outside it; what excludes at any depth does.
      return named && this.#reach([...this.#always.filter(isExclusion), ...named.states], false);
    }
    let key = named ? name : "";
    let hits: State[] | undefined;
    for (let i = 0; i < this.#wildcards.length; i++) {
      const state = this.#wildcards[i];
      if (name !== state.segment!.text && !state.segment!.wildcard!.test(name)) continue;
      key += "/" + state.id;
      hits = added(hits, state.next!);
    }
    let position = hits ? this.#matched?.get(key) : named ? named.position : this.#otherwise;
    if (position === undefined) {
      position = this.#reach(joined(joined(this.#always, named?.states), hits), this.included) ?? null;
      if (hits) (this.#matched ??= new Map()).set(key, position);
      else if (named) named.position = position;
      else this.#otherwise = position;
    }
    return position ?? undefined;
  }
}

/** Anywhere under a match, where no pattern expects anything more. */
const WITHIN: GlobPosition = new GlobPosition(NONE, true, (_, inside) => inside ? WITHIN : undefined);

/** A plain name that patterns expect, the states behind it, and where it leads once that is known: `null` for nowhere. */
interface Named {
  name: string;
  states: State[];
  /** Whether a pattern that includes expects it. */
  wanted: boolean;
  position: GlobPosition | null | undefined;
}

/** A list that is made for its first item takes less memory than an empty one that is pushed to. */
function added<T>(list: T[] | undefined, item: T): T[] {
  list?.push(item);
  return list ?? [item];
}

function joined<T>(first: readonly T[], second: readonly T[] = NONE): readonly T[] {
  return first.length === 0 ? second : first.concat(second);
}
