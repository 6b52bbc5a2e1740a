import { basename, join, resolve } from "@std/path";
import { fillTemplate, valuesFor } from "../../builtins/scaffold/fill_template.ts";
import { DEFAULT_TEMPLATE, readTemplate, type TemplateFile } from "../../builtins/scaffold/read_template.ts";
import { sha256 } from "../../files/hash.ts";
import { decodeText } from "../../formats/text.ts";
import { readFacts } from "../../kit/facts/facts.ts";
import { BUILD_FILE, DECLARATION_FILE } from "../../kit/scaffold/build_file.ts";
import { DECLARATIONS } from "../../kit/scaffold/generated/declarations.ts";
import { readRecord, type TemplateRecord, writeRecord } from "../../kit/scaffold/template_record.ts";
import { readSettings } from "../../load/read_settings.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { ancestorsOf, lstatOf, relativeTo, statOf, writeAtomically } from "../../platform/file_system.ts";
import { askGit } from "../../platform/git.ts";
import { formatCommand } from "../../platform/programs.ts";
import { print } from "../../platform/stdio.ts";
import type { Invocation } from "../arguments.ts";
import type { Flag } from "../flags.ts";
import { warn } from "../project_folder.ts";
import { differenceOf, merge, mergerCommand } from "../scaffold/edited_file.ts";
import { printOutcome } from "../scaffold/outcome.ts";

export const flags: readonly Flag[] = [
  { name: "template", value: "NAME|FOLDER", description: "deno (the default), npm, dotnet, or one of your own" },
  { name: "merger", value: "COMMAND", description: "Merges an edited file; gets yours, the new one, and one to write" },
];

/** `bozo new NAME`. All is worked out before the first file is written. */
export async function run(invocation: Invocation): Promise<number> {
  const [name] = invocation.atMost(1);
  const directory = resolve(invocation.text("directory") ?? ".");
  const root = resolve(directory, name ?? "");
  if (!name?.trim() || /\p{Cc}/u.test(name)) {
    throw new ConfigurationError("The new project needs a name, on one line", { remedy: "Run: bozo new NAME" });
  }
  const merger = invocation.text("merger") === undefined ? undefined : mergerCommand(invocation.text("merger")!);
  const settings = await readSettings(lstatOf(root) ? root : directory, Deno.env.toObject(), warn);
  const earlier = readRecord(root);
  const wanted = invocation.text("template") ?? earlier?.template ?? DEFAULT_TEMPLATE;
  const template = readTemplate(wanted, { templates: settings.templates, directory });
  const record = {
    template: template.origin,
    year: earlier?.year ?? new Date().getFullYear(),
    files: { ...earlier?.files },
  };
  const known = { ...readFacts(root), author: settings.author ?? await gitUser(), year: record.year };
  const files = withDeclarations(fillTemplate(template.files, valuesFor(basename(root), known)));
  for (const { path } of files) checkPlace(root, path);

  try {
    for (const file of files) {
      await apply(file, { root, shown: relativeTo(directory, join(root, file.path)), record, merger });
    }
  } finally {
    writeRecord(root, record);
  }
  const enter = root === directory ? "" : `${formatCommand(["cd", name])} && `;
  if (!earlier) print("stdout", `Next, run: ${enter}bozo package\n`);
  return 0;
}

async function apply(
  { path, content, executable }: TemplateFile,
  { root, shown, record, merger }: { root: string; shown: string; record: TemplateRecord; merger?: string[] },
): Promise<void> {
  const target = join(root, path);
  const old = statOf(target) && Deno.readFileSync(target);
  const replace = (bytes: Uint8Array): void =>
    writeAtomically(Deno.realPathSync(target), bytes, { mode: (statOf(target)!.mode ?? 0o666) & 0o777 });
  const [had, fresh] = [old && await fingerprint(old), await fingerprint(content)];
  if (!old) {
    writeAtomically(target, content, { mode: executable ? 0o777 : 0o666 });
    printOutcome("create", shown);
  } else if (had === fresh) printOutcome("skip", shown);
  else if (had === record.files[path]) {
    replace(content);
    printOutcome("update", shown);
  } else if (merger) {
    printOutcome("update", shown, "edited: merging");
    return replace(await merge(merger, { path: shown, old, fresh: content }));
  } else {
    printOutcome("update", shown, "edited, so left as it is; --merger can merge it");
    return print("stdout", await differenceOf(shown, old, content));
  }
  record.files[path] = fresh;
}

/** The same for a text however it was saved, since git and editors change line ends unasked. */
function fingerprint(bytes: Uint8Array): Promise<string> {
  const { text } = decodeText(bytes);
  return sha256(/[\0\ufffd]/.test(text) ? bytes : text);
}

function withDeclarations(files: TemplateFile[]): TemplateFile[] {
  const has = (name: string): boolean => files.some(({ path }) => path === name);
  const declarations = { path: DECLARATION_FILE, content: new TextEncoder().encode(DECLARATIONS), executable: false };
  return has(BUILD_FILE) && !has(DECLARATION_FILE) ? [...files, declarations] : files;
}

/** Refuses a file whose place, or that of a folder above it, something of another kind has taken. */
function checkPlace(root: string, path: string): void {
  for (const part of ["", ...ancestorsOf(path), path]) {
    const place = join(root, part);
    if (!lstatOf(place) || statOf(place)?.[part === path ? "isFile" : "isDirectory"]) continue;
    throw new ConfigurationError(
      `"${place}" is in the way: the project needs a ${part === path ? "file" : "folder"} there`,
      {
        remedy: "Nothing was written. Move it, or choose another name.",
      },
    );
  }
}

async function gitUser(): Promise<string | undefined> {
  const [name, address] = await Promise.all(
    ["user.name", "user.email"].map((key) => askGit(["config", key], { cwd: Deno.cwd() })),
  );
  return name && (address ? `${name} <${address}>` : name);
}
