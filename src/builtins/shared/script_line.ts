/** One word of a script, an operator between commands, or blanks. */
const TOKEN = /((?:[^\s"'\\;&|]|\\[^]?|"(?:[^"\\]|\\[^])*"|'[^']*'|(?<=[<>])&|["'])+)|([;&|\n]+)|\s/g;

/** Longer scripts are run like any other, but not looked into. */
const MAX_LENGTH = 20_000;

/**
 * The commands in a script of `package.json` or a task of `deno.json`, each as its words without their quotes. It
 * serves to tell which tools a script calls; variables and substitutions stay as they are written.
 */
export function commandsOf(script: string): string[][] {
  const commands: string[][] = [[]];
  for (const [, word, operator] of script.length > MAX_LENGTH ? [] : script.matchAll(TOKEN)) {
    if (operator) commands.push([]);
    else if (word) commands.at(-1)!.push(unquote(word));
  }
  return commands.filter((words) => words.length > 0);
}

function unquote(word: string): string {
  return word.replace(
    /\\([^])|"((?:[^"\\]|\\[^])*)"|'([^']*)'/g,
    (_, escaped?: string, double?: string, single?: string) =>
      escaped ?? single ?? double!.replace(/\\([$`"\\])/g, "$1"),
  );
}

/** The variables that a script or a settings file reads, as `$NAME`, `${NAME}` or `%NAME%`. */
export function variablesIn(text: string): string[] {
  return [...new Set(text.matchAll(/\$\{?([A-Za-z_]\w*)|%([A-Za-z_]\w*)%/g).map((found) => found[1] ?? found[2]))];
}
