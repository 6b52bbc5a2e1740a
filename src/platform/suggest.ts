import { levenshteinDistance } from "@std/text/levenshtein-distance";

/** The candidate that a mistyped word most likely means, if any is near enough. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(typed.length / 3)) + 1;
  for (const candidate of candidates) {
    const known = candidate.toLowerCase();
    const abbreviates = typed.length > 2 && known.startsWith(typed);
    const distance = abbreviates ? Math.min(2, known.length - typed.length) : distanceOf(typed, known);
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

/** A sentence that offers the nearest candidate, or else lists them. */
export function suggest(word: string, candidates: Iterable<string>): string {
  const known = [...candidates];
  const best = nearest(word, known);
  if (best !== undefined) return `Did you mean "${best}"?`;
  if (known.length === 0) return "There are none to choose from.";
  return `Choose from: ${known.slice(0, 30).join(", ")}${known.length > 30 ? ", …" : "."}`;
}

/** The number of slips between two words. Two letters the wrong way round are one slip. */
function distanceOf(a: string, b: string): number {
  const distance = levenshteinDistance(a, b);
  return distance === 2 && [...a].sort().join() === [...b].sort().join() ? 1 : distance;
}
