/**
 * Follows paths as the kernel is about to, name by name, and notes the first sight of each. The caller is held meanwhile.
 *
 * What a path leads to is remembered, so most walks make no system call. A call is seen before it takes effect, and its end
 * is not seen, so a path that any call may have changed is never remembered again, nor is anything under it.
 */

import { ENAMETOOLONG, ENOENT, FILE, FOLDER, LINK, MODE, openStatx, STAT_WORDS, TYPE_MASK } from "../statx.ts";
import { describeError, EACCES } from "./kernel/libc.ts";
import { readLink, UnseenError } from "./kernel/ptrace.ts";
import { stampOf } from "./stamp.ts";
import type { Access, FirstSight } from "./trace.ts";

const ENOTDIR = 20, MOST_LINKS = 40, NAME_MAX = 255;
const ABSENT: FirstSight = { type: "absent" },
  A_FOLDER: FirstSight = { type: "folder" },
  OTHER: FirstSight = { type: "other" };
const KERNEL_PATH = /^\/(proc|sys|dev)(\/|$)/;

const statx = openStatx()!, stat = new Int32Array(STAT_WORDS);

/** A path with no link before its last name. */
export interface Entry {
  readonly access: Access;
  readonly parent?: Entry;
  readonly isInRoot: boolean;
  /** Whether the kernel makes it up. It is not in the trace. */
  readonly isVirtual: boolean;
  children?: Map<string, Entry>;
  /** What the last walk found. */
  now: FirstSight;
  /** When that was. */
  epoch: number;
  /** A call may have created, removed or replaced it. */
  mayChange: boolean;
  /** A call may have emptied, removed or replaced what it held at first sight. */
  wasReplaced: boolean;
}

export class Paths {
  readonly accesses: Access[] = [];
  readonly #root: string;
  readonly #top: Entry;
  #epoch = 0;

  constructor(root: string) {
    this.#root = root === "/" ? root : root + "/";
    this.#top = this.#add(undefined, "/", A_FOLDER);
  }

  /** Looks at each path afresh from now on, as processes that are not traced may have changed it. */
  forget(): void {
    this.#epoch++;
  }

  /** Where an absolute path ends for the thread `tid`; `undefined` if the walk fails before its last name. */
  walk(path: string, follow: boolean, tid: number): Entry | undefined {
    let entry = this.#top, mayChange = false;
    for (let at = 1, links = 0; at < path.length;) {
      const slash = path.indexOf("/", at), end = slash < 0 ? path.length : slash;
      const name = path.slice(at, end);
      at = end + 1;
      if (name === "" || name === ".") continue;
      if (name === "..") {
        entry.access.named = true;
        entry = entry.parent ?? entry;
        continue;
      }
      const isOwn = entry.isVirtual && entry.access.path === "/proc" && (name === "self" || name === "thread-self");
      const child = this.#child(entry, isOwn ? String(tid) : name, mayChange);
      if (!child) return undefined;
      const { now } = child;
      mayChange ||= child.mayChange;
      if (now.type === "link" && (follow || slash >= 0)) {
        if (++links > MOST_LINKS || child.isVirtual && !leadsToPath(child, now.target)) return undefined;
        if (now.target.startsWith("/")) entry = this.#top;
        path = now.target + path.slice(end);
        at = 0;
      } else if (now.type === "folder" || slash < 0) entry = child;
      else {
        child.access.named = true;
        return /[^/]/.test(path.slice(at)) ? undefined : child;
      }
    }
    entry.access.named = true;
    return entry;
  }

  #child(parent: Entry, name: string, mayChange: boolean): Entry | undefined {
    const known = parent.children?.get(name);
    if (known?.epoch === this.#epoch && !mayChange && !known.mayChange && known.now !== ABSENT) return known;
    const path = known?.access.path ?? (parent.parent ? `${parent.access.path}/${name}` : `/${name}`);
    const now = look(path, name);
    if (!now) return undefined;
    if (known) {
      known.now = now;
      known.epoch = this.#epoch;
      return known;
    }
    const child = this.#add(parent, path, now);
    if (!child.isVirtual) (parent.children ??= new Map()).set(name, child);
    return child;
  }

  #add(parent: Entry | undefined, path: string, now: FirstSight): Entry {
    const isInRoot = path.startsWith(this.#root);
    // A project may lie in /dev/shm.
    const isVirtual = !isInRoot && KERNEL_PATH.test(path) && !this.#root.startsWith(path + "/");
    const access: Access = { path, before: now };
    if (!isVirtual) this.accesses.push(access);
    return {
      access,
      parent,
      isInRoot,
      isVirtual,
      children: undefined,
      now,
      epoch: this.#epoch,
      mayChange: false,
      wasReplaced: false,
    };
  }
}

/** What is at a path; `undefined` if no file can have that name. */
export function look(path: string, name: string = ""): FirstSight | undefined {
  const error = statx(path, false, stat);
  if (error === ENOENT || error === ENOTDIR) return ABSENT;
  if (error === ENAMETOOLONG) {
    if (new TextEncoder().encode(name).length > NAME_MAX) return undefined;
    throw new UnseenError("used a path that is too long to follow");
  }
  if (error !== 0 && error !== EACCES && !KERNEL_PATH.test(path)) {
    throw new UnseenError(`used "${path}", which cannot be examined (${describeError(error)})`);
  }
  const type = error === 0 ? stat[MODE] & TYPE_MASK : 0;
  if (type === FILE) return { type: "file", executable: (stat[MODE] & 0o111) !== 0, stamp: stampOf(stat) };
  if (type !== LINK) return type === FOLDER ? A_FOLDER : OTHER;
  const target = readLink(path);
  return target === undefined ? ABSENT : { type: "link", target };
}

/** A link in /proc may stand for a pipe or a deleted file, and its text is then no path. */
function leadsToPath({ access }: Entry, target: string): boolean {
  return !access.path.startsWith("/proc/") || isPath(target);
}

/** Whether what /proc says of a descriptor is the path of a file that is still there. */
export function isPath(text: string): boolean {
  return text.startsWith("/") && !(text.endsWith(" (deleted)") && look(text) === ABSENT);
}
