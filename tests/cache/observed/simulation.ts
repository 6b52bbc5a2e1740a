/** A small file system in memory, and programs that run on it while a trace is kept as the tracer would keep it. */

import { childOf, folderOf, isAtOrUnder } from "../../../src/cache/observed/places.ts";
import { entryOf } from "../../../src/platform/trace/listing.ts";

const FOLDER = { type: "folder" }, ABSENT = { type: "absent" };

/** Nodes are replaced and never changed, so a copy of the map is a copy of the disk. */
export class FileSystem extends Map {
  static #writes = 0;

  /** With `keepsStamp`, as after `cp -p`, only the `ctime` tells the file from the one that it replaces. */
  static file(text, { executable = false, keepsStamp }: { executable?: boolean; keepsStamp?: object } = {}) {
    const changed = String(++FileSystem.#writes);
    return { type: "file", text, executable, stamp: { content: keepsStamp?.content ?? changed, changed } };
  }

  at(path) {
    return this.get(path) ?? ABSENT;
  }

  /** Puts a node anywhere, with folders above it and nothing under it. */
  force(path, node) {
    for (const other of this.keys()) if (isAtOrUnder(other, path)) this.delete(other);
    if (node.type === "absent") return;
    if (path !== "/" && this.at(folderOf(path)).type !== "folder") this.force(folderOf(path), FOLDER);
    this.set(path, node);
  }

  entriesOf(folder) {
    return [...this].filter(([path]) => path !== "/" && folderOf(path) === folder).map(([path, { type }]) =>
      entryOf({ name: path.split("/").pop(), isDirectory: type === "folder", isSymlink: type === "link" })
    ).sort();
  }

  /** The path without links at which a walk ends, if it gets as far as the last name. */
  resolve(path, follow, visit = (_path, _isNamed) => {}) {
    const names = path.split("/").filter(Boolean);
    let at = "/", links = 0;
    while (names.length > 0) {
      const name = names.shift();
      if (name === "..") {
        visit(at, true);
        at = folderOf(at);
        continue;
      }
      const next = childOf(at, name), { type, target } = this.at(next);
      visit(next, false);
      if (type === "link" && (follow || names.length > 0)) {
        if (++links > 8) return undefined;
        if (target[0] === "/") at = "/";
        names.unshift(...target.split("/").filter(Boolean));
      } else if (type === "folder" || names.length === 0) at = next;
      else return void visit(next, true);
    }
    visit(at, true);
    return at;
  }

  sightOf(path) {
    const { text, ...sight } = this.at(path);
    return text === undefined ? sight : { ...sight, hash: text };
  }

  /** All that a program can learn of one path. */
  digestOf(path) {
    const { type, text, executable, target } = this.at(path);
    return JSON.stringify({ type, text, executable, target });
  }
}

/** Each call returns what the program learns from it. `learnt` is all that it has learnt so far, and all that it writes. */
class Process {
  learnt = "";
  accesses = new Map();
  #replaced = new Set();

  constructor(disk, root) {
    Object.assign(this, { disk, root });
  }

  #walk(path, follow) {
    return this.disk.resolve(path, follow, (at, isNamed) => {
      const { hash: _, ...before } = this.disk.sightOf(at);
      const access = this.accesses.getOrInsert(at, { path: at, before });
      if (isNamed) access.named = true;
    });
  }

  #read(path) {
    const access = this.accesses.get(path), { before } = access;
    const isSame = before.type === "file" && before.stamp === this.disk.at(path).stamp;
    if (before.type !== "absent" && (!this.#replaced.has(path) || isSame)) access.read = true;
  }

  #write(path, { replaces = false } = {}) {
    const access = this.accesses.get(path);
    if (!access.written && access.before.type === "file" && isAtOrUnder(path, this.root)) {
      access.before.hash = this.disk.at(path).text;
    }
    access.written = true;
    if (replaces) this.#replaced.add(path);
    if (replaces && access.before.type === "folder" && this.disk.at(path).type === "folder") {
      access.entries ??= this.disk.entriesOf(path);
    }
  }

  #exists(path) {
    return path !== undefined && (this.disk.has(path) || this.accesses.get(path).written);
  }

  #create(path, node) {
    const at = this.#walk(path, false);
    if (at === undefined || this.disk.has(at)) return false;
    this.#write(at);
    return !!this.disk.set(at, node);
  }

  #change(path, { replaces, keepsStamp }) {
    const at = this.#walk(path, true), old = this.disk.at(at);
    if (at === undefined || old.type === "folder") return false;
    if (!replaces) this.#read(at);
    this.#write(at, { replaces });
    const text = (replaces ? "" : old.text ?? "") + this.learnt;
    return !!this.disk.set(at, FileSystem.file(text, { ...old, keepsStamp: keepsStamp ? old.stamp : undefined }));
  }

  read(path) {
    const at = this.#walk(path, true);
    if (this.#exists(at)) this.#read(at);
    return this.disk.at(at).text;
  }

  probe(path) {
    const { type, text, executable, target } = this.disk.at(this.#walk(path, false));
    return [type, text?.length, executable, target].join();
  }

  list(path) {
    const at = this.#walk(path, true);
    if (this.disk.at(at).type !== "folder") return false;
    this.#read(at);
    this.accesses.get(at).entries ??= this.disk.entriesOf(at);
    return this.disk.entriesOf(at).join();
  }

  write(path) {
    return this.#change(path, { replaces: true, keepsStamp: false });
  }

  writeKeepingStamp(path) {
    // Outside the project no hash is taken, so nothing could tell.
    return this.#change(path, {
      replaces: true,
      keepsStamp: isAtOrUnder(this.disk.resolve(path, true) ?? "", this.root),
    });
  }

  append(path) {
    return this.#change(path, { replaces: false, keepsStamp: false });
  }

  mkdir(path) {
    return this.#create(path, FOLDER);
  }

  link(path, target) {
    return this.#create(path, { type: "link", target });
  }

  remove(path) {
    const at = this.#walk(path, false);
    if (!this.#exists(at)) return false;
    this.#write(at, { replaces: true });
    return this.disk.entriesOf(at).length === 0 && this.disk.delete(at);
  }

  rename(path, other) {
    const { disk } = this, [from, to] = [this.#walk(path, false), this.#walk(other, false)];
    if (!this.#exists(from) || to === undefined || from === to) return false;
    this.#read(from);
    for (const end of [from, to]) this.#write(end, { replaces: true });
    const isFolder = disk.at(from).type === "folder";
    if (isFolder) this.accesses.get(from).movedAway = this.accesses.get(to).movedHere = true;
    const fits = !disk.has(to) || (isFolder === (disk.at(to).type === "folder") && disk.entriesOf(to).length === 0);
    if (!disk.has(from) || !fits || isAtOrUnder(to, from)) return false;
    for (const [moved, node] of [...disk].filter(([moved]) => isAtOrUnder(moved, from))) {
      disk.delete(moved);
      const isTouched = moved === from && node.type === "file";
      disk.set(
        to + moved.slice(from.length),
        isTouched ? FileSystem.file(node.text, { ...node, keepsStamp: node.stamp }) : node,
      );
    }
    return true;
  }
}

export const CALLS = [
  "read",
  "probe",
  "list",
  "write",
  "writeKeepingStamp",
  "append",
  "mkdir",
  "link",
  "remove",
  "rename",
];

/** Runs a program on a copy of a disk. A step with `isOptional` is taken or not by what the program has learnt. */
export function simulate(start, root, program) {
  const process = new Process(new FileSystem(start), root);
  for (const { call, path, other, isOptional } of program) {
    if (isOptional && process.learnt.length % 2 === 1) continue;
    const answer = process[call](path, other);
    process.learnt += `(${answer})`;
  }
  return { end: process.disk, learnt: process.learnt, accesses: [...process.accesses.values()] };
}
