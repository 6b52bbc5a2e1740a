import { toPosix } from "../system/files.ts";
import { PRIVATE_NAMES } from "../system/find_files.ts";
import type { GlobPosition, Globs } from "../system/globs.ts";
import type { FileIndex } from "./file_index.ts";
import { FLAGS, type FolderRecord, IS_FILE, IS_FOLDER, KIND_MASK, RECORD_WORDS } from "./folder_record.ts";
import { hashAll, type HashJob, type OnHashed } from "./hash_queue.ts";
import { FILE, FOLDER, LINK, MODE } from "./stamps.ts";

/** What a scan found. The records are current only until the next scan. */
export interface Found {
  /** Without `slots`, every entry of the folder. */
  files: { prefix: string; folder: FolderRecord; slots?: number[] }[];
  folders: { path: string; mode: number; empty: boolean }[];
  links: { path: string; target: string }[];
  /** Pipes, sockets and devices, which are never read. */
  others: string[];
}

export interface ScanOptions {
  /** Whether what lies behind links is found too. */
  followLinks?: boolean;
  /** Examines every file again, even those examined in this epoch. */
  fresh?: boolean;
  /** Leaves out the paths at which one of these patterns ends, if `hides` says so. */
  hidden?: { globs: Globs; hides(pattern: number, path: string): boolean };
  signal?: AbortSignal;
  onHashed?: OnHashed;
}

/** Finds and hashes what the patterns match, and hands it to `use`. */
export function scan<T>(index: FileIndex, globs: Globs, options: ScanOptions, use: (found: Found) => T): Promise<T> {
  return index.exclusively(async () => {
    const walk = new Walk(index, options);
    globs.start.seen = true;
    walk.visit("", { position: globs.start, hiding: options.hidden?.globs.start, fresh: options.fresh ?? false });
    if (walk.jobs.length > 0) await hashAll(walk.jobs, options.signal, options.onHashed);
    return use(walk.found);
  });
}

/** Where a walk is in its two sets of patterns. */
interface Cursor {
  position: GlobPosition;
  hiding?: GlobPosition;
  fresh: boolean;
}

class Walk {
  readonly found: Found = { files: [], folders: [], links: [], others: [] };
  readonly jobs: HashJob[] = [];
  readonly #index: FileIndex;
  readonly #options: ScanOptions;
  readonly #followed = new Map<GlobPosition, Set<string>>();

  constructor(index: FileIndex, options: ScanOptions) {
    this.#index = index;
    this.#options = options;
  }

  visit(prefix: string, cursor: Cursor): void {
    const { onlyNames, outsideNames } = cursor.position;
    this.#visitNames(prefix, cursor, onlyNames);
    if (!onlyNames && outsideNames.length > 0) this.#visitNames(prefix, cursor, outsideNames);
  }

  /** Looks at the given names, or else at all that the folder holds. */
  #visitNames(prefix: string, { position, hiding, fresh }: Cursor, given?: readonly string[]): void {
    const index = this.#index;
    const listed = !given;
    const folder = listed ? index.list(prefix) : index.record(prefix);
    if (!folder) return;
    if (listed && position.included && prefix !== "") {
      this.found.folders.push({ path: prefix.slice(0, -1), mode: index.stamp[MODE], empty: folder.length === 0 });
    }
    if (listed && position.included) {
      if (fresh) folder.examined.fill(0);
      const names = folder.joinedNames;
      const isTakenWhole = index.confirm(prefix, folder) && position.isIndifferentTo(names) &&
        (hiding?.isIndifferentTo(names) ?? true) && !PRIVATE_NAMES.values().some((name) => names.includes(name));
      if (isTakenWhole) return void this.found.files.push({ prefix, folder });
    }
    const recheck = fresh && !position.included;
    const base = index.absolute(prefix);
    const names = given ?? folder.names;
    const slots: number[] = [];
    const below: [string, Cursor][] = [];
    for (let i = 0; i < names.length; i++) {
      const name = names[i];
      const next = position.step(name);
      if (!next || (listed && PRIVATE_NAMES.has(name))) continue;
      const nextHiding = hiding?.step(name);
      if (nextHiding?.completed.some((pattern) => this.#options.hidden!.hides(pattern, prefix + name))) continue;
      const kind = listed ? folder.records[i * RECORD_WORDS + FLAGS] & KIND_MASK : undefined;
      if (kind === IS_FILE && !next.included) continue;
      if (kind === IS_FILE && !recheck && index.isExamined(folder, i)) {
        next.seen = true;
        slots.push(i);
        continue;
      }
      const path = listed ? base + name : index.absolute(prefix + name);
      let type = kind === IS_FOLDER ? FOLDER : next.included ? index.stat(path, false) : index.typeOfPassage(path);
      if (type === undefined) continue;
      next.seen = true;
      const isLink = type === LINK;
      if (isLink) type = this.#passLink(path, prefix + name, next);
      // What lies behind a link has another name too, under which it may have been restored in this epoch.
      if (type === FOLDER) {
        below.push([`${prefix}${name}/`, { position: next, hiding: nextHiding, fresh: fresh || isLink }]);
      } else if (!next.included || type === undefined) continue;
      else if (type !== FILE) this.found.others.push(prefix + name);
      else {
        const slot = listed ? i : folder.slotFor(name);
        index.examine(folder, slot, path, this.jobs);
        slots.push(slot);
      }
    }
    if (slots.length > 0) this.found.files.push({ prefix, folder, slots });
    for (const [next, cursor] of below) this.visit(next, cursor);
  }

  /** Notes a link, and returns the type of what is to be looked at behind it. */
  #passLink(absolute: string, path: string, position: GlobPosition): number | undefined {
    if (position.included) this.found.links.push({ path, target: toPosix(Deno.readLinkSync(absolute)) });
    if (!this.#options.followLinks) return undefined;
    this.#index.beforeLink?.();
    const type = this.#index.stat(absolute, true);
    if (type !== FOLDER) return type;
    const real = Deno.realPathSync(absolute);
    const followed = this.#followed.get(position) ?? new Set();
    // A second way into the same folder, as in a loop, shows nothing new.
    if (followed.has(real)) return undefined;
    this.#followed.set(position, followed.add(real));
    return FOLDER;
  }
}
