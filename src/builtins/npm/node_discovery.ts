/**
 * A module for `--require`, as source. Up to version 20, a bare `node --test` calls `stat` on every file, those in `.git`
 * too, so that each would be an input of an observed run. This gives it the same files, found from listings alone.
 */
export const NODE_DISCOVERY: string = String.raw`
if (parseInt(process.versions.node) <= 20 && process.execArgv.includes("--test") && process.argv.length === 1) {
  const { readdirSync, statSync } = require("node:fs"), { basename, join } = require("node:path");
  const search = (folder, isInTests) =>
    readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const { name } = entry, path = join(folder, name), found = entry.isSymbolicLink() ? statSync(path) : entry;
      if (found.isFile()) return (isInTests ? /\.[cm]?js$/ : /(^test(-.+)?|.[._-]test)\.[cm]?js$/).test(name) ? path : [];
      const isSearched = found.isDirectory() && !["node_modules", ".git", ".bozo"].includes(name);
      return isSearched ? search(path, isInTests || name === "test") : [];
    });
  try {
    if (!process.execArgv.includes("--watch")) {
      process.argv.push(...search(process.cwd(), basename(process.cwd()) === "test"));
    }
  } catch {
    // Node meets the same fault in its own search, and reports it.
  }
}
`;
