import { isOutsideName, namesOf, normalizePattern, parsePattern, type Segment } from "./glob_pattern.ts";

/** How far one pattern has matched. With no segment left, it has matched in full. */
interface State {
  id: number;
  pattern: number;
  excludes: boolean;
  segment?: Segment;
  next?: State;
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
  readonly #positions = new Map<string | number, GlobPosition>();
  readonly #reach: Reach = (states, inside) => this.#positionOf(states, inside);

  constructor(root: string, patterns: readonly string[]) {
    this.patterns = patterns.map((pattern) => normalizePattern(root, pattern));
    const states: State[] = [];
    for (let pattern = 0, id = 0; pattern < patterns.length; pattern++) {
      const text = this.patterns[pattern], excludes = text[0] === "!";
      for (const segments of parsePattern(excludes ? text.slice(1) : text)) {
        let state: State = { id: id++, pattern, excludes, segment: undefined, next: undefined };
        while (segments.length > 0) state = { id: id++, pattern, excludes, segment: segments.pop(), next: state };
        states.push(state);
      }
    }
    this.start = this.#positionOf(states, false) ?? new GlobPosition([], false, this.#reach);
  }

  /** The position at a relative path; `undefined` if nothing at or under it can match. */
  at(path: string): GlobPosition | undefined {
    let position: GlobPosition | undefined = this.start;
    for (const name of namesOf(path)) if (!(position = position.step(name))) break;
    return position;
  }

  /** Whether a relative path, or a folder above it, is matched. */
  matches(path: string): boolean {
    return this.at(path)?.included ?? false;
  }

  /** The including patterns that no path has matched so far. */
  unmatched(): string[] {
    const seen = new Set<number>();
    for (const position of this.#positions.values()) if (position.seen) position.completed.forEach((n) => seen.add(n));
    return this.patterns.filter((text, pattern) => !text.startsWith("!") && !seen.has(pattern));
  }

  #positionOf(reached: readonly State[], inside: boolean): GlobPosition | undefined {
    const all = reached.some(isGlobstar) ? withSkips(reached) : reached;
    if (all.some(isCompleteExclusion) || (!inside && all.every(isExclusion))) return undefined;
    const key = all.length === 1 ? 2 * all[0].id + Number(inside) : inside + all.map(({ id }) => id).sort().join();
    let position = this.#positions.get(key);
    if (!position) {
      position = new GlobPosition(all, inside, this.#reach);
      this.#positions.set(key, position);
    }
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
    let named: Named[] | undefined, open = false;
    const byName = states.length > 1 ? new Map<string, Named>() : undefined;
    for (const state of states) {
      const { segment } = state;
      if (!segment) completed = added(completed, state.pattern);
      else if (segment.wildcard || segment.text === "**") {
        if (segment.wildcard) wildcards = added(wildcards, state);
        else always = added(always, state);
        open ||= !state.excludes;
      } else if (byName?.has(segment.text)) byName.get(segment.text)!.states.push(state.next!);
      else {
        const item: Named = { name: segment.text, states: [state.next!], position: undefined };
        named = added(named, item);
        byName?.set(item.name, item);
      }
    }
    this.#reach = reach;
    this.#named = named ?? NONE;
    this.#byName = byName;
    this.#wildcards = wildcards ?? NONE;
    this.#always = always ?? NONE;
    this.completed = completed ?? NONE;
    this.included = inside || completed !== undefined;
    const names = named?.filter(({ states }) => !states.every(isExclusion)).map(({ name }) => name) ?? NONE;
    const sorted = names.length > 1 ? names.toSorted() : names;
    this.outsideNames = sorted.some(isOutsideName) ? sorted.filter(isOutsideName) : NONE;
    this.onlyNames = open || this.included ? undefined : sorted;
  }

  /** Whether no pattern singles out any of the names in a text, so that a folder can be taken without a look at each. */
  isIndifferentTo(names: string): boolean {
    return this.#wildcards.length === 0 && this.#named.every(({ name }) => !names.includes(name));
  }

  /** The position one name further down; `undefined` if nothing at or under that name can match. */
  step(name: string): GlobPosition | undefined {
    const named = this.#byName ? this.#byName.get(name) : this.#named[0]?.name === name ? this.#named[0] : undefined;
    if (isOutsideName(name)) {
      // What includes all under this folder does not reach outside it; what excludes at any depth does.
      return named && this.#reach([...this.#always.filter(isExclusion), ...named.states], false);
    }
    let key = named ? name : "";
    let hits: State[] | undefined;
    for (const state of this.#wildcards) {
      if (name !== state.segment!.text && !state.segment!.wildcard!.test(name)) continue;
      key += "/" + state.id;
      hits = added(hits, state.next!);
    }
    let position = hits ? this.#matched?.get(key) : named ? named.position : this.#otherwise;
    if (position === undefined) {
      position = this.#reach(this.#always.concat(named?.states ?? NONE, hits ?? NONE), this.included) ?? null;
      if (hits) (this.#matched ??= new Map()).set(key, position);
      else if (named) named.position = position;
      else this.#otherwise = position;
    }
    return position ?? undefined;
  }
}

/** A plain name that patterns expect, the states behind it, and where it leads once that is known: `null` for nowhere. */
interface Named {
  name: string;
  states: State[];
  position: GlobPosition | null | undefined;
}

/** A list that is made for its first item takes less memory than an empty one that is pushed to. */
function added<T>(list: T[] | undefined, item: T): T[] {
  list?.push(item);
  return list ?? [item];
}
