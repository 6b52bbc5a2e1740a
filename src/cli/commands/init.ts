import { join } from "@std/path";
import { findProject } from "../../engine/find_build_file.ts";
import { BUILD_FILE, DECLARATION_FILE, formatBuildFile } from "../../project/init/build_file.ts";
import { detect, linesFor, notesOn } from "../../project/init/detect.ts";
import { addIgnores, usesPrettier, writeDeclarations } from "../../project/init/other_files.ts";
import { type Finding, Folder } from "../../project/init/survey.ts";
import { MARK, translate, type Translation } from "../../project/init/translate.ts";
import { excludeFromTypeScript } from "../../project/init/tsconfig.ts";
import { fileNamed } from "../../project/named_files.ts";
import { listProjectFiles } from "../../project/project_files.ts";
import { ConfigurationError } from "../../system/errors.ts";
import { print } from "../../system/stdio.ts";
import { readText, writeText } from "../../system/text.ts";
import { TrackedFiles } from "../../system/tracked_files.ts";
import { WORK_FOLDERS } from "../../system/work_folders.ts";
import type { Invocation } from "../arguments.ts";
import type { Flag } from "../flags.ts";
import { printable } from "../project_folder.ts";
import { judgeIn } from "../start/judge.ts";
import { printOutcome } from "../start/outcome.ts";
import { rehearse } from "../start/rehearsal.ts";

const RUBY_LIMIT = 64 * 1024;

export const flags: readonly Flag[] = [];

/** `bozo init`. It leaves a build file that exists alone, and brings the rest up to date. */
export async function run(invocation: Invocation): Promise<number> {
  invocation.atMost(0);
  const directory = invocation.text("directory") ?? ".";
  if (invocation.text("config") !== undefined) {
    throw new ConfigurationError(`"bozo init" writes ${BUILD_FILE}, and takes no --config`, {
      remedy: "Rename it afterwards.",
    });
  }
  const nearest = findProject({ directory });
  const root = Deno.realPathSync(directory);
  const existing = nearest?.root === root ? fileNamed(root, BUILD_FILE, "bozorc.js") : undefined;
  const findings = detect(new Folder(root, await listProjectFiles(root, [])));
  if (existing) {
    printOutcome("skip", existing);
    await writeCompanions(root, findings);
    return 0;
  }

  const ruby = fileNamed(root, "bozorc.rb");
  const translation = ruby && await translate(readText(join(root, ruby), RUBY_LIMIT) ?? "", await judgeIn(root));
  for (const { kind, file } of translation ? [] : findings) say(`Found ${kind}: ${file}`);
  writeText(join(root, BUILD_FILE), formatBuildFile(translation ? translation.lines : linesFor(findings)));
  printOutcome("create", BUILD_FILE);
  await writeCompanions(root, findings);
  for (const note of translation ? whatIsLeft(translation) : notesOn(findings)) say(note);
  await rehearse(root);
  say('Next, run "bozo test".');
  return 0;
}

/** The declaration file, and the entries that keep other tools away from what bozo writes. */
async function writeCompanions(root: string, findings: readonly Finding[]): Promise<void> {
  printOutcome(writeDeclarations(root), DECLARATION_FILE);
  printOutcome(await addIgnores(join(root, ".gitignore"), await ignoresFor(root, findings)), ".gitignore");
  const typescript = excludeFromTypeScript(root);
  if (typescript) printOutcome(typescript, "tsconfig.json");
  if (!usesPrettier(root)) return;
  printOutcome(await addIgnores(join(root, ".prettierignore"), [BUILD_FILE, DECLARATION_FILE]), ".prettierignore");
}

function say(line: string): void {
  print("stdout", printable(line) + "\n");
}

/** A work folder in which git tracks files holds source too, and new files there should still show. */
async function ignoresFor(root: string, findings: readonly Finding[]): Promise<string[]> {
  const entries = [...WORK_FOLDERS.map((folder) => `/${folder}/`), ...findings.flatMap(({ ignores }) => ignores ?? [])];
  const pathOf = (entry: string): string => entry.replace(/^\/|\/$/g, "");
  const tracked = new TrackedFiles(root);
  await tracked.load(entries.map(pathOf));
  return entries.filter((entry) => tracked.of(pathOf(entry)) === "untracked");
}

function whatIsLeft({ left }: Translation): string[] {
  if (left.length === 0) return ["All of bozorc.rb is translated, so it can go."];
  return [
    `Left to do, in comments marked ${MARK}:`,
    ...left.flatMap(({ line, source, reason }) => [`  bozorc.rb:${line}: ${source}`, `    ${reason}`]),
  ];
}
