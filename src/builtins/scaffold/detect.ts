import type { Line } from "../../kit/scaffold/build_file.ts";
import type { Finding, Folder } from "../../kit/scaffold/survey.ts";
import { findDotnet } from "../dotnet/find_dotnet.ts";
import { findDeno, findNpm } from "../npm/find_javascript.ts";
import { findRuby } from "../ruby/find_ruby.ts";
import { findCMake, findMake } from "./find_make.ts";
import { findCargo, findGo, findMaven } from "./find_toolchains.ts";

const FINDERS = [findDotnet, findNpm, findDeno, findRuby, findCMake, findCargo, findGo, findMaven];

/** The kinds of project in a tree. */
export function detect(root: Folder): Finding[] {
  const found = FINDERS.flatMap((find) => find(root));
  return [...found, ...findMake(root, found)];
}

/** The body of a build file for what was found. */
export function linesFor(findings: readonly Finding[]): Line[] {
  const lines = findings.filter(({ calls }) => calls.length > 0).flatMap(({ kind, file, calls }) => [
    ...[{ comment: "" }, { comment: `${kind}: ${file}` }],
    ...calls,
  ]);
  if (lines.length > 0) return lines;
  return [
    { comment: "Register runners such as these:" },
    { comment: 'bozo.compileWith("command", (c) => c.run("./build.sh"));' },
    { comment: 'bozo.testWith("command", (c) => c.run("./test.sh"));' },
  ];
}

/** What the user of such a build file should know. */
export function notesOn(findings: readonly Finding[]): string[] {
  const calls = findings.flatMap(({ calls }) => calls);
  return [
    ...new Set(findings.flatMap(({ notes }) => notes ?? [])),
    ...calls.length === 0 ? ["Nothing was found to build. Register your commands in bozorc.ts."] : [],
    ...calls.length > 0 && !calls.some(({ method }) => method === "testWith") ? ["No tests were found."] : [],
    ...calls.some(({ settings }) => settings?.some((line) => "method" in line && line.method === "envInputs"))
      ? ["A command sees only the variables in its envInputs(). Add any others that yours reads."]
      : [],
  ];
}
