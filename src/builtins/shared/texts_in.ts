/** Every text in a value of a manifest, such as `exports`, down to a depth that real ones do not reach. */
export function textsIn(value: unknown, depth: number = 8): string[] {
  if (typeof value === "string") return [value];
  if (typeof value !== "object" || value === null || depth === 0) return [];
  return Object.values(value).flatMap((inner) => textsIn(inner, depth - 1));
}
