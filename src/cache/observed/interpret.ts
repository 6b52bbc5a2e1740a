/**
 * Turns a trace into what a run read and what it made. It is pure: the state of the disk after the run is an argument.
 *
 * Two invariants hold. A file is an output only if the run wrote all that it holds, as clean will remove it. And a
 * result has reads only if they describe one state of the disk, which is the one that the run started from.
 *
 * @module
 */

import { resolve } from "@std/path";
import { nameOf } from "../../platform/file_system.ts";
import { entryOf, nameIn } from "../../platform/trace/listing.ts";
import type { Access, FirstSight, Trace } from "../../platform/trace/trace.ts";
import { childOf, folderOf, isAtOrUnder, type Place, type Places } from "./places.ts";

/**
 * Something that a run looked at, as its kind, a blank and a name:
 *
 * - `path`: what is there, be it nothing, a folder, a link's text or a file's content;
 * - `listing`: the entries of a folder;
 * - `above`: which of the folders above the project have an entry of this name;
 * - `lookup`: the file that `PATH` leads to for this name.
 */
export type ReadId = `${"path" | "listing" | "above" | "lookup"} ${string}`;

/** A run, with all that is known of it. Paths are absolute. */
export interface TracedRun {
  /** Less the accesses to what is ignored. */
  trace: Trace;
  places: Places;
  /** What is at a path now. A file has its hash if it had one at first sight. */
  now(path: string): FirstSight;
  /** Whether it is no input and no learned output: ignored, or among the declared outputs. */
  ignores(path: string): boolean;
  /** Whether it counts as a temporary file, wherever it lies. */
  isScratch?(path: string): boolean;
  /** Whether it can never be an output, as a tracked file cannot. Asked only of what the run wrote in the project. */
  isProtected(path: string): boolean;
  /** Whether an earlier runner of this build made it. */
  isBuilt(path: string): boolean;
}

/** Why a result is not stored. */
export interface Objection {
  kind: "made-protected" | "overwrote" | "rewrote" | "removed" | "wrote-outside" | "changed";
  path: string;
}

export interface Findings {
  /** What it made in the project, each folder before its content. */
  outputs: string[];
  reads: ReadId[];
  /** The entries that each listed folder had before the run. */
  listings: Map<string, string[]>;
  /** The files that it read and did not make. */
  opened: string[];
  objections: Objection[];
}

type FileSight = Extract<FirstSight, { type: "file" }>;

/** What bundlers look for in the listings of all the folders above a project. */
const SOUGHT_ABOVE = ["package.json", "tsconfig.json", "jsconfig.json", "node_modules"];

/** Tells the names that a tool makes up for one run, as mkstemp does, from most that a person chooses. */
const MADE_UP = /\d.|[a-z][A-Z]|[A-Z]\d|[A-Z]{2}[a-z]/;

export function interpret(run: TracedRun): Findings {
  const { trace, places, now } = run;
  const found: Findings = { outputs: [], reads: [], listings: new Map(), opened: [], objections: [] };
  const fresh = freshPaths(trace.accesses);
  const inputs: Access[] = [];
  let hasConsumed = false;
  for (const access of trace.accesses) {
    const { path, before } = access, after = now(path);
    const place = run.isScratch?.(path) ? "temporary" : places.placeOf(path);
    const isScratch = place === "temporary" || place === "cache";
    const object = (kind: Objection["kind"]): unknown => found.objections.push({ kind, path });
    if (fresh.has(path)) {
      const isOutermost = !fresh.has(folderOf(path));
      if (after.type === "absent") {
        // Had something been there, the run might have removed it.
        if (isOutermost && !isScratch && !MADE_UP.test(nameOf(path))) inputs.push(access);
      } else if (!access.written) continue;
      else if (place !== "project" && after.type === "folder" && places.holdsToolState(path)) {
        // The run may have looked for settings in it, which the trace does not tell.
        found.reads.push(...places.namesOf(path).map((name): ReadId => `listing ${name}`));
      } else if (place === "elsewhere") object("wrote-outside");
      else if (place !== "project") continue;
      else if (run.isProtected(path)) object("made-protected");
      else {
        found.outputs.push(path);
        if (isOutermost) inputs.push(access);
      }
    } else if (isSame(access, after, place) || (access.written && path.endsWith("/.git/index"))) {
      // Git refreshes the file times in its index whenever it reads that.
      if (!(access.written && before.type === "folder" && isScratch)) inputs.push(access);
    } else if (!access.written) object("changed");
    else if (hasSameContent(before, after) && (access.read || run.isProtected(path) || run.isBuilt(path))) {
      inputs.push(access);
    } else if (place === "project" && isOverwritten(access, after) && !run.isProtected(path)) {
      found.outputs.push(path);
      object(run.isBuilt(path) ? "rewrote" : "overwrote");
    } else if (place === "cache" || (place === "temporary" && (access.onlyAppended || !wasUsed(access)))) continue;
    else {
      object(place === "elsewhere" ? "wrote-outside" : after.type === "absent" ? "removed" : "rewrote");
      hasConsumed ||= wasUsed(access) && !run.isBuilt(path);
    }
  }
  // What it destroyed may live on only in what it made, as after `mv` or `gzip`.
  if (hasConsumed) found.outputs = [];
  const repositories = [...fresh].filter((path) => path.endsWith("/.git")).map(folderOf);
  found.outputs = found.outputs.filter((path) => !repositories.some((folder) => isAtOrUnder(path, folder))).sort();
  found.reads.push(...leftOutside(run).flatMap((path) => places.namesOf(path)).map((name): ReadId => `path ${name}`));
  addReads(found, inputs, fresh, run);
  return found;
}

/** The paths at which nothing was before the run, and at or above which it wrote. */
function freshPaths(accesses: readonly Access[]): Set<string> {
  const fresh = new Set<string>(), moved = new Set<string>();
  for (const { path, before, written, movedHere } of accesses) {
    const folder = folderOf(path);
    if (moved.has(folder) || (before.type === "absent" && (written || fresh.has(folder)))) fresh.add(path);
    if (moved.has(folder) || (movedHere && fresh.has(path))) moved.add(path);
  }
  return fresh;
}

/**
 * The files that it left among temporary files or caches where somebody can find them again: under a name that was not
 * made up, or behind a link in the project. No hit brings those back, so its result holds only while they are as it
 * left them. A log is none of them.
 */
function leftOutside({ trace: { accesses }, places, now, isScratch }: TracedRun): string[] {
  const created = new Set(
    accesses.flatMap(({ path, before, written }) => written && before.type === "absent" ? path : []),
  );
  const isMadeUp = (path: string): boolean =>
    created.has(path) && (MADE_UP.test(nameOf(path)) || isMadeUp(folderOf(path)));
  const linked = accesses.flatMap(({ path, before }) =>
    before.type === "link" && places.placeOf(path) === "project" ? resolve(folderOf(path), before.target) : []
  );
  return accesses.filter(({ path, written, onlyAppended }) => {
    const place = written && !onlyAppended && !isScratch?.(path) && places.placeOf(path);
    if ((place !== "temporary" && place !== "cache") || now(path).type !== "file") return false;
    return (place === "temporary" && !isMadeUp(path)) || linked.some((folder) => isAtOrUnder(path, folder));
  }).map(({ path }) => path);
}

function isSame({ before, written, linked, movedHere, movedAway }: Access, after: FirstSight, place: Place): boolean {
  if (before.type === "link") return after.type === "link" && after.target === before.target;
  if (before.type !== "file") return after.type === before.type && !movedHere && !movedAway;
  if (after.type !== "file" || after.executable !== before.executable) return false;
  if (hasOtherContent(before, after)) return false;
  // Installers such as conda's make hard links to toolchains' files at any time.
  return after.stamp.changed === before.stamp.changed || linked === true || written === true || place !== "project";
}

/** Whether what it held may have reached the run's outputs. */
function wasUsed({ before, read, movedAway }: Access): boolean {
  return (before.type === "folder" ? movedAway : read) ?? false;
}

function hasSameContent(before: FirstSight, after: FirstSight): boolean {
  return before.type === "file" && after.type === "file" && before.hash !== undefined && before.hash === after.hash &&
    before.executable === after.executable;
}

function isOverwritten({ before, read }: Access, after: FirstSight): boolean {
  if (read || after.type === "absent" || after.type === "folder" || before.type === "folder") return false;
  return before.type !== "file" || after.type !== "file" || hasOtherContent(before, after);
}

/** `cp -p` may keep a file's inode, size and time. */
function hasOtherContent(before: FileSight, after: FileSight): boolean {
  return before.stamp.content !== after.stamp.content || (before.hash !== undefined && before.hash !== after.hash);
}

function addReads(found: Findings, inputs: readonly Access[], fresh: ReadonlySet<string>, run: TracedRun): void {
  const { trace, places, ignores } = run;
  const reads = new Set([...found.reads, ...trace.searched.map((path): ReadId => `lookup ${nameOf(path)}`)]);
  // That something is in a folder shows that the folder is there.
  const implied = new Set(inputs.filter(({ before }) => before.type !== "absent").map(({ path }) => folderOf(path)));
  const climbs = inputs.some(({ path, entries }) => path === "/" && entries);
  const rewritten = Map.groupBy(inputs.filter(({ written }) => written), ({ path }) => folderOf(path));
  for (const { path, before, named, read, entries } of inputs) {
    const names = places.namesOf(path);
    if (before.type === "absent" && places.ancestors.includes(folderOf(path))) {
      reads.add(`above ${nameOf(path)}`);
      for (const name of names) if (name[0] !== ".") reads.add(`path ${name}`);
    } else if (before.type !== "folder" || needsFolder(path, named && !implied.has(path), places)) {
      for (const name of names) reads.add(`path ${name}`);
    }
    if (read && before.type === "file") found.opened.push(path);
    if (!entries || before.type !== "folder") continue;
    // These folders hold what has nothing to do with the project, and that changes all the time.
    if (places.isTemporaryFolder(path) || (climbs && places.ancestors.includes(path) && !places.isInRepository(path))) {
      if (climbs) SOUGHT_ABOVE.forEach((name) => reads.add(`above ${name}`));
      continue;
    }
    for (const name of names) reads.add(`listing ${name}`);
    const isInput = (entry: string): boolean => {
      const child = childOf(path, nameIn(entry));
      return !fresh.has(child) && !ignores(child) && !child.endsWith("/.git");
    };
    // What it removed and made again may have been missing when it looked.
    const remade = rewritten.get(path)?.map(({ path, before: { type } }) =>
      entryOf({ name: nameOf(path), isDirectory: type === "folder", isSymlink: type === "link" })
    ) ?? [];
    const byName = new Map([...entries, ...remade].map((entry) => [nameIn(entry), entry]));
    found.listings.set(path, [...byName.values()].filter(isInput).sort());
  }
  found.reads = [...reads].sort();
}

/**
 * In the checkout, a link may take any folder's place. Outside it, a folder that was only passed through is as a rule one
 * of `PATH`, which others need not have.
 */
function needsFolder(path: string, isSought: boolean | undefined, places: Places): boolean {
  return !places.isGiven(path) &&
    (isSought === true || places.placeOf(path) === "project" || places.isInRepository(path));
}
