import type { Fate } from "./rules.ts";
import { type Node, UNREADABLE } from "./walk.ts";

/** All that clean does, each list in order. */
export interface Moves {
  /** Files and folders that hold nothing but a build's work. */
  deleted: string[];
  shelved: string[];
  questioned: string[];
  trashed: string[];
  /** Outputs that can be set aside for the cache, once the lists above have been carried out. */
  stashed: Node[];
  /** Folders that are empty by then, innermost first. */
  emptied: string[];
  /** The files, stores, mounts and repositories that stay. */
  left: Node[];
}

export interface MoveOptions {
  /** Folders that must stay, however empty, as a process has one for its current folder. */
  pinned: ReadonlySet<string>;
  canStash(output: Node): boolean;
}

/** What happens to all of a node: one fate, or several, with or without anything that stays. */
type Whole = Exclude<Fate, "left" | "tracked"> | "nothing" | "split" | "stays";

/** Turns the fates of files into as few moves as will do. */
export function planMoves(nodes: readonly Node[], fates: ReadonlyMap<Node, Fate>, options: MoveOptions): Moves {
  const moves: Moves = { deleted: [], shelved: [], questioned: [], trashed: [], stashed: [], emptied: [], left: [] };
  const folders = new Map<Node, Whole>();

  function wholeOf(node: Node): Whole {
    const fate = fates.get(node);
    if (fate === "left" || fate === "tracked") return "stays";
    if (!node.children) return fate ?? "deleted";
    if (!folders.has(node)) {
      const parts = new Set(node.children.map(wholeOf));
      parts.delete("nothing");
      const isKept = node.fixed || options.pinned.has(node.path) ||
        (node.place === "former" && (node.recorded?.origin ?? "above") === "above");
      const [first = "nothing"] = parts;
      const holdsOutput = parts.size === 1 && first === "deleted" && node.children.some(holdsStashable);
      folders.set(node, isKept || parts.has("stays") ? "stays" : parts.size > 1 || holdsOutput ? "split" : first);
    }
    return folders.get(node)!;
  }

  function holdsStashable(node: Node): boolean {
    if (node.output !== undefined) return options.canStash(node);
    return node.place !== "output" && node.children !== undefined && node.children.some(holdsStashable);
  }

  function add(node: Node, inStash: boolean): void {
    const whole = wholeOf(node);
    const isStashed = node.output !== undefined && (whole === "deleted" || whole === "split" || whole === "nothing") &&
      options.canStash(node);
    if (isStashed) moves.stashed.push(node);
    inStash ||= isStashed;
    if (whole === "shelved" || whole === "questioned" || whole === "trashed") {
      // A name that is not Unicode can be reached only through its folder.
      if (node.stat !== UNREADABLE || !node.path.includes("\ufffd")) moves[whole].push(node.path);
    } else if (whole === "deleted" || whole === "nothing") {
      if (!inStash) moves.deleted.push(node.path);
    } else {
      if (node.fixed || !node.children || fates.has(node)) moves.left.push(node);
      if (!fates.has(node)) node.children?.forEach((child) => add(child, inStash));
      if (whole === "split" && !inStash) moves.emptied.push(node.path);
    }
  }

  for (const node of nodes) add(node, false);
  return moves;
}
