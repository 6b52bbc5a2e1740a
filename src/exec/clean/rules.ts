/**
 * Decides whose each file is. Only what a build is known to have made, and nobody has touched since, is deleted. What is
 * or may be source stays. All else is moved, so a wrong guess costs a `bozo trash restore` and never a file.
 *
 * @module
 */

import type { TrackedFiles } from "../../files/tracked_files.ts";
import { WORK_FOLDERS } from "../../files/work_folders.ts";
import type { Naming } from "./named_inputs.ts";
import { eachNode, type Node, UNREADABLE } from "./walk.ts";

/**
 * What becomes of a file. One that was only presumed to be a build's is `shelved`: moved, but without a word. If it also
 * looks like source, it is `questioned`: held until a build makes it again, or else moves it on to the trash.
 */
export type Fate = "deleted" | "shelved" | "questioned" | "trashed" | "left" | "tracked";

/** What is known of the files, besides the record. */
export interface Evidence {
  tracked: Pick<TrackedFiles, "of" | "ignored">;
  isUnderOtherVersionControl(): boolean;
  namingOf(path: string): Naming | undefined;
  /** Whether a file has the content that the cache holds for its path. */
  hasStoredContent(path: string): Promise<boolean>;
  /** Whether a build that left no record, as a killed one, can have made a path. */
  isSuspect(path: string): boolean;
}

/** A file of which the record alone does not say enough. */
interface Undecided {
  node: Node;
  inCheckout: boolean;
}

/** The fate of each file that is not simply deleted, and of each folder that git tracks as a submodule. */
export async function decideFates(nodes: readonly Node[], evidence: Evidence): Promise<Map<Node, Fate>> {
  const fates = new Map<Node, Fate>();
  const undecided: Undecided[] = [];
  const sort = (node: Node, mayBeTracked: boolean, inCheckout: boolean): void => {
    const tracking = mayBeTracked ? evidence.tracked.of(node.path) : "untracked";
    const hidesTracked = tracking === "holds tracked" && node.stat === UNREADABLE;
    // A folder can have taken the place of a tracked file; a submodule is a folder with a repository in it.
    if (hidesTracked || (tracking === "tracked" && (!node.children || node.fixed || node.isUnit))) {
      fates.set(node, "tracked");
    } else if (node.children) {
      const isRepository = node.isUnit && tracking === "untracked";
      const below = !isRepository && (tracking !== "untracked" || node.fixed === true);
      for (const child of node.children) sort(child, below, inCheckout || node.isCheckout === true);
    } else if (node.fixed) fates.set(node, "left");
    else if (!isUnchanged(node) || node.recorded!.origin !== "made" || node.place === "former") {
      undecided.push({ node, inCheckout });
    }
  };
  for (const node of nodes) sort(node, true, false);
  if (undecided.length === 0) return fates;

  const mixed = WORK_FOLDERS.filter((folder) =>
    evidence.tracked.of(folder) === "holds tracked" ||
    (undecided.some(({ node }) => !node.recorded && node.path.startsWith(`${folder}/`)) &&
      evidence.isUnderOtherVersionControl())
  );
  const isBesideSource = ({ path }: Node): boolean => mixed.some((folder) => path.startsWith(`${folder}/`));
  const ignored = await evidence.tracked.ignored(
    undecided.map(({ node }) => node)
      .filter((node) => node.place === "former" || isBesideSource(node) || evidence.namingOf(node.path))
      .map(({ path }) => path),
  );
  for (const file of undecided) {
    const { node } = file;
    const isIgnored = ignored.has(node.path);
    const intact = isUnchanged(node) ||
      (node.recorded?.origin === "made" && await evidence.hasStoredContent(node.path));
    const fate = fateOf(file, { intact, isIgnored, isNewSource: isBesideSource(node) && !isIgnored }, evidence);
    if (fate !== "deleted") fates.set(node, fate);
  }
  eachNode(nodes, (node) => node.isUnit && unify(node, fates));
  return fates;
}

function isUnchanged({ recorded, stat }: Node): boolean {
  return recorded?.stat === stat;
}

function fateOf(
  { node: { path, place, recorded }, inCheckout }: Undecided,
  { intact, isIgnored, isNewSource }: { intact: boolean; isIgnored: boolean; isNewSource: boolean },
  evidence: Evidence,
): Fate {
  const origin = recorded?.origin;
  const naming = place === "scratch" ? evidence.namingOf(path) : undefined;
  if (intact && origin === "made") return place === "former" ? "shelved" : "deleted";
  // What it held before may have reached it through another runner, so it may be source.
  if (intact && origin === "rewritten" && recorded!.isLearned) return "questioned";
  if (intact && origin === "presumed") {
    return place === "scratch" && (isNewSource || (naming && naming !== "products" && !isIgnored))
      ? "questioned"
      : "shelved";
  }
  // Whoever edits what is no longer generated has adopted it, unless a clone would lack it.
  if (place === "former") return (origin === "made" || origin === "presumed") && isIgnored ? "trashed" : "left";
  if (origin === "made") return "trashed";
  const isSuspect = evidence.isSuspect(path);
  if (inCheckout || evidence.isUnderOtherVersionControl()) return isSuspect && place === "output" ? "trashed" : "left";
  if ((isSuspect && naming !== "source") || place === "output") return "trashed";
  const mayBeProduct = isIgnored && (naming === "products" || origin === "rewritten");
  return isNewSource || (naming && !mayBeProduct) ? "left" : "trashed";
}

/** Gives all files of a folder that cannot be split the most careful of their fates. */
function unify(folder: Node, fates: Map<Node, Fate>): void {
  const files: Node[] = [];
  eachNode([folder], (node) => !node.children && files.push(node));
  const found = new Set(files.map((file) => fates.get(file)));
  if (found.has("tracked")) return;
  const fate = (["left", "trashed", "questioned", "shelved"] as const).find((fate) => found.has(fate));
  if (fate) files.forEach((file) => fates.set(file, fate));
}
