import { basename } from "@std/path";
import type { Runner } from "../../api/runner.ts";
import { findFiles } from "../../files/find_files.ts";
import { Globs } from "../../files/globs.ts";
import { stampedVersion } from "../runners/build_version.ts";

/**
 * For a dry run: the files that the patterns would match after packaging, as well as can be known. What is not there
 * yet is named by the output that declares it, which may be a glob.
 */
export async function expectFiles(
  runner: Runner,
  patterns: readonly string[],
  expected: readonly string[],
): Promise<string[]> {
  const { root } = runner;
  const globs = new Globs(root, patterns);
  const [version, { name }] = [await stampedVersion(runner), await runner.projectFacts()];
  const isOld = (path: string): boolean =>
    path.startsWith("dist/") && /\d+\.\d+\.\d+/.test(basename(path)) && !!version && !path.includes(version);
  // Packagers declare a versioned file as `<name>-*.zip` or `<name>-[0-9]*.tgz`.
  const versionGap = new RegExp(`(?<=[-.])\\[0-9\\]\\*(?=\\.)|(?<=/${RegExp.escape(name)}[-.])\\*(?=\\.)`);
  const present = findFiles(root, globs).filter((path) => !isOld(path));
  const coming = expected.filter((output) => {
    const made = new Globs(root, [output]);
    return globs.matches(output) && !present.some((path) => made.matches(path));
  }).map((output) => version ? output.replace(versionGap, () => version) : output);
  const files = [...new Set([...present, ...coming])].sort();
  return files.length > 0 ? files : globs.patterns.filter((pattern) => !pattern.startsWith("!"));
}
