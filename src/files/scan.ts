import { toPosix } from "../platform/file_system.ts";
import type { FileIndex } from "./file_index.ts";
import { FILE, FOLDER, LINK, MODE } from "./file_stat.ts";
import { PRIVATE_NAMES } from "./find_files.ts";
import { FLAGS, type FolderRecord, IS_FILE, IS_FOLDER, KIND_MASK, RECORD_WORDS } from "./folder_record.ts";
import type { GlobPosition } from "./glob_position.ts";
import type { Globs } from "./globs.ts";
import type { HashJob, HashOptions } from "./hash_queue.ts";

/** What a scan found. The records are current only until the next scan. */
export interface Found {
  /** Without `slots`, every entry of the folder. */
  files: { prefix: string; folder: FolderRecord; slots?: number[] }[];
  folders: { path: string; mode: number; empty: boolean }[];
  links: { path: string; target: string }[];
  /** Pipes, sockets and devices, which are never read. */
  others: string[];
}

export interface ScanOptions extends HashOptions {
  /** Whether what lies behind links is found too. */
  followLinks?: boolean;
  /** Examines every file again, even those examined in this epoch. */
  fresh?: boolean;
  /** Leaves out the paths at which one of these patterns ends, if `hides` says so. */
  hidden?: { globs: Globs; hides(pattern: number, path: string): boolean };
  /** Leaves out the plain files with these names, by their folder's prefix. */
  omitted?: ReadonlyMap<string, ReadonlySet<string>>;
}

/** Finds and hashes what the patterns match, and hands it to `use`. */
export function scan<T>(
  index: FileIndex,
  globs: Globs,
  options: ScanOptions,
  use: (found: Found) => T,
): Promise<T> {
  return index.exclusively(async () => {
    const walk = new Walk(index, options);
    globs.start.seen = true;
    const hiding = options.hidden?.globs.start;
    walk.visit({ prefix: "", position: globs.start, hiding, fresh: options.fresh ?? false, hasStat: false });
    if (walk.jobs.length > 0) await index.hash(walk.jobs, options);
    return use(walk.found);
  });
}

/** Where a walk is in its two sets of patterns. */
interface Cursor {
  prefix: string;
  position: GlobPosition;
  hiding?: GlobPosition;
  fresh: boolean;
  /** Whether the stat that the index read last is this folder's. */
  hasStat: boolean;
}

class Walk {
  readonly found: Found = { files: [], folders: [], links: [], others: [] };
  readonly jobs: HashJob[] = [];
  readonly #index: FileIndex;
  readonly #options: ScanOptions;
  #followed?: Map<GlobPosition, Set<string>>;

  constructor(index: FileIndex, options: ScanOptions) {
    this.#index = index;
    this.#options = options;
  }

  visit(cursor: Cursor): void {
    const { onlyNames, outsideNames } = cursor.position;
    this.#visitNames(cursor, onlyNames);
    if (!onlyNames && outsideNames.length > 0) this.#visitNames(cursor, outsideNames);
  }

  /** Looks at the given names, or else at all that the folder holds. */
  #visitNames({ prefix, position, hiding, fresh, hasStat }: Cursor, given?: readonly string[]): void {
    const index = this.#index;
    const listed = given ? undefined : index.list(prefix, hasStat);
    if (!given && !listed) return;
    if (listed && position.included && this.#takeWhole(listed, prefix, position, hiding, fresh)) return;
    const omitted = this.#options.omitted?.get(prefix);
    const recheck = fresh && !position.included;
    const names = given ?? listed!.names;
    let folder = listed, slots: number[] | undefined, below: Cursor[] | undefined;
    for (let i = 0; i < names.length; i++) {
      const name = names[i];
      const next = position.step(name);
      if (!next || (listed && PRIVATE_NAMES.has(name))) continue;
      const nextHiding = hiding?.step(name);
      if (nextHiding?.included && this.#hides(nextHiding, prefix + name)) continue;
      if (omitted?.has(name) && index.stat(index.absolute(prefix + name), false) === FILE) continue;
      const kind = listed && listed.records[i * RECORD_WORDS + FLAGS] & KIND_MASK;
      if (kind === IS_FILE && !next.included) continue;
      if (kind === IS_FILE && !recheck && index.isExamined(listed!, i)) {
        next.seen = true;
        (slots ??= []).push(i);
        continue;
      }
      const relative = prefix + name, path = index.absolute(relative);
      let type = kind === IS_FOLDER ? FOLDER : index.stat(path, false);
      if (type === undefined) continue;
      next.seen = true;
      const isLink = type === LINK;
      if (isLink) type = this.#passLink(path, relative, next);
      if (type === FOLDER) {
        (below ??= []).push({
          prefix: relative + "/",
          position: next,
          hiding: nextHiding,
          // What lies behind a link has another name too, under which it may have been restored in this epoch.
          fresh: fresh || isLink,
          hasStat: given?.length === 1 && next.included && !isLink,
        });
      } else if (!next.included || type === undefined) continue;
      else if (type !== FILE) this.found.others.push(relative);
      else {
        folder ??= index.record(prefix);
        const slot = listed ? i : folder.slotFor(name);
        index.examine(folder, slot, path, this.jobs);
        (slots ??= []).push(slot);
      }
    }
    if (slots) this.found.files.push({ prefix, folder: folder!, slots });
    for (let i = 0; below && i < below.length; i++) this.visit(below[i]);
  }

  /** Notes a matched folder that was just listed. Returns whether it is done with, without a look at each name. */
  #takeWhole(
    folder: FolderRecord,
    prefix: string,
    position: GlobPosition,
    hiding: GlobPosition | undefined,
    fresh: boolean,
  ): boolean {
    const index = this.#index;
    if (prefix !== "") {
      this.found.folders.push({ path: prefix.slice(0, -1), mode: index.lastStat[MODE], empty: folder.length === 0 });
    }
    if (fresh) folder.examined.fill(0);
    if (this.#options.omitted?.has(prefix) || !index.confirm(prefix, folder)) return false;
    const names = folder.joinedNames;
    const isTaken = position.isIndifferentTo(names) && (hiding?.isIndifferentTo(names) ?? true) &&
      !PRIVATE_NAMES.values().some((name) => names.includes(name));
    if (isTaken) this.found.files.push({ prefix, folder });
    return isTaken;
  }

  #hides({ completed }: GlobPosition, path: string): boolean {
    return completed.some((pattern) => this.#options.hidden!.hides(pattern, path));
  }

  /** Notes a link, and returns the type of what is to be looked at behind it. */
  #passLink(absolute: string, path: string, position: GlobPosition): number | undefined {
    if (position.included) this.found.links.push({ path, target: toPosix(Deno.readLinkSync(absolute)) });
    if (!this.#options.followLinks) return undefined;
    const type = this.#index.stat(absolute, true);
    if (type !== FOLDER) return type;
    const real = Deno.realPathSync(absolute);
    const followed = (this.#followed ??= new Map()).get(position) ?? new Set();
    // A second way into the same folder, as in a loop, shows nothing new.
    if (followed.has(real)) return undefined;
    this.#followed.set(position, followed.add(real));
    return FOLDER;
  }
}
