/** The patterns of a `files` setting, after the default ones unless they name files of their own. */
export function patternsOr(given: readonly string[], ...defaults: string[]): string[] {
  return onlyExclude(given) ? [...defaults, ...given] : [...given];
}

/** Whether no pattern names files of its own. */
export function onlyExclude(patterns: readonly string[]): boolean {
  return patterns.every((pattern) => pattern.startsWith("!"));
}

/** Patterns that are relative to a folder, as seen from the root. */
export function patternsUnder(folder: string, patterns: readonly string[]): string[] {
  return patterns.map((pattern) => pattern.startsWith("!") ? `!${folder}/${pattern.slice(1)}` : `${folder}/${pattern}`);
}
