import { isOutsideName, type Segment } from "./glob_pattern.ts";

/** How far one pattern has matched. With no segment left, it has matched in full. */
export interface State {
  id: number;
  pattern: number;
  excludes: boolean;
  /** Whether its wildcards stop short of {@link PACKAGES_FOLDER}. */
  sparesPackages: boolean;
  segment?: Segment;
  next?: State;
  /** The position at which this is the only state, outside any match. */
  alone?: GlobPosition;
}

/** Finds or makes the position of some states. */
export type Reach = (states: readonly State[], inside: boolean) => GlobPosition | undefined;

/** What a set of patterns still expects at some path. */
export interface GlobPosition {
  /** Whether this path is matched. */
  readonly included: boolean;
  /** The numbers of the patterns that end exactly here. */
  readonly completed: readonly number[];
  /** The only names that can lead to a match, where no wildcard is in play: the folder need not be listed. */
  readonly onlyNames?: readonly string[];
  /** The names that lead out of this folder, such as `..`, which no listing has. */
  readonly outsideNames: readonly string[];
  /** Set by whoever finds a real path here. */
  seen: boolean;
  /** Whether no pattern singles out any of the names in a text, so that a folder can be taken without a look at each. */
  isIndifferentTo(names: string): boolean;
  /** The position one name further down; `undefined` if nothing at or under that name can match. */
  step(name: string): GlobPosition | undefined;
}

const NONE: readonly never[] = [];

/** Where JavaScript's package managers install, with or without a resolver in the build file. */
const PACKAGES_FOLDER = "node_modules";

export const isExclusion = (state: State): boolean => state.excludes;

/** A place on a single plain path, or under it. A build makes thousands, so they are kept light. */
export class PlainPosition implements GlobPosition {
  readonly included: boolean;
  readonly completed: readonly number[];
  readonly onlyNames?: readonly string[];
  readonly outsideNames: readonly string[] = NONE;
  seen = false;
  readonly #next?: GlobPosition;

  /** On the way, with the one name that leads to `next`; else in the match. */
  constructor(completed: readonly number[], name?: string, next?: GlobPosition) {
    this.included = name === undefined;
    this.completed = completed;
    this.onlyNames = name === undefined ? undefined : [name];
    this.#next = next;
  }

  /** The position from which some names lead to `end`. */
  static before(end: GlobPosition, names: readonly string[]): GlobPosition {
    return names.reduceRight((next, name) => new PlainPosition(NONE, name, next), end);
  }

  isIndifferentTo(names: string): boolean {
    return !this.onlyNames || !names.includes(this.onlyNames[0]);
  }

  step(name: string): GlobPosition | undefined {
    if (this.onlyNames) return name === this.onlyNames[0] ? this.#next : undefined;
    return isOutsideName(name) ? undefined : WITHIN;
  }
}

/** Anywhere under a match, where no pattern expects anything more. */
export const WITHIN: GlobPosition = new PlainPosition(NONE);

/** The position of any states. It works out where a name leads when that is first asked. */
export class MixedPosition implements GlobPosition {
  readonly included: boolean;
  readonly completed: readonly number[];
  readonly onlyNames?: readonly string[];
  readonly outsideNames: readonly string[];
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

  isIndifferentTo(names: string): boolean {
    return this.#wildcards.length === 0 && this.#named.every(({ name }) => !names.includes(name));
  }

  step(name: string): GlobPosition | undefined {
    const only = this.#named.length === 1 ? this.#named[0] : undefined;
    const named = only ? only.name === name ? only : undefined : this.#byName?.get(name);
    if (isOutsideName(name)) {
      // What includes all under this folder does not reach outside it; what excludes at any depth does.
      return named && this.#reach([...this.#always.filter(isExclusion), ...named.states], false);
    }
    if (name === PACKAGES_FOLDER) {
      const hits = this.#wildcards.filter(({ segment }) => segment!.wildcard!.test(name)).map(({ next }) => next!);
      const entering = [...this.#always, ...hits].filter(({ sparesPackages, segment }) => !sparesPackages || !segment);
      return this.#reach([...entering, ...named?.states ?? NONE], this.included);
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
