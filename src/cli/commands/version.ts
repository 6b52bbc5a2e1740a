import { join } from "@std/path";
import { findVersion, type FoundVersion } from "../../api/version.ts";
import { lastRelease, nextVersion, planVersionChange } from "../../kit/versioning/set_version.ts";
import { editFiles } from "../../kit/versioning/text_edits.ts";
import { withoutV } from "../../kit/versioning/version_text.ts";
import type { LoadedBuild } from "../../load/load.ts";
import { BuildError, ConfigurationError, messageOf } from "../../platform/errors.ts";
import { leavesRoot, relativeTo } from "../../platform/file_system.ts";
import { print } from "../../platform/stdio.ts";
import type { Invocation } from "../arguments.ts";
import { type Flag, SETUP_FLAGS } from "../flags.ts";
import { loadProjectOrFolder } from "../load_project.ts";
import { warn } from "../project_folder.ts";

export const flags: readonly Flag[] = [
  { name: "dry-run", description: "Show which files would change, and change none" },
  ...SETUP_FLAGS,
];

/** `bozo version [major|minor|patch|VALUE]`. */
export async function run(invocation: Invocation): Promise<number> {
  const [request] = invocation.atMost(1);
  const loaded = await loadProjectOrFolder(invocation);
  if (request === undefined) print("stdout", `${currentVersion(loaded).version}\n`);
  else await setVersion(loaded, request, { dryRun: invocation.has("dry-run") });
  return 0;
}

function currentVersion({ root, definition }: LoadedBuild): FoundVersion {
  const found = findVersion(root, definition.version);
  if (found) return found;
  const released = lastRelease(root);
  throw new ConfigurationError("This project has no version in VERSION, the build file, deno.json or package.json", {
    remedy: `${released ? `Its changelog ends at ${released}. ` : ""}To set one, run: bozo version ${
      released ?? "0.1.0"
    }`,
  });
}

/** Standard output gets the version alone, so that a script can take it. */
async function setVersion(loaded: LoadedBuild, request: string, { dryRun }: { dryRun: boolean }): Promise<void> {
  const { root, definition, modules, context } = loaded;
  const current = findVersion(root, definition.version);
  const next = nextVersion(request, () => currentVersion(loaded));
  const { files, warnings } = await planVersionChange(root, {
    current,
    next,
    date: Temporal.Now.plainDateISO().toString(),
    buildFiles: [...modules.texts.keys()].map((path) => relativeTo(root, path)).filter((path) => !leavesRoot(path)),
    exclude: context.configuration.settings.exclude,
  });
  if (!dryRun && current) editFiles(root, files);
  else if (!dryRun) withNewFile(join(root, "VERSION"), `${next}\n`, () => editFiles(root, files));
  for (const file of [...current ? [] : ["VERSION"], ...files.map(({ file }) => file)]) {
    print("stderr", `${dryRun ? "Would write" : "Wrote"} ${file}\n`);
  }
  warnings.forEach(warn);
  const old = current?.version.toString() ?? "";
  print("stdout", `${old.replace(withoutV(old), next)}\n`);
}

/** Creates a file, and takes it away again if the rest of the work fails. */
function withNewFile(path: string, text: string, rest: () => void): void {
  try {
    Deno.writeTextFileSync(path, text, { createNew: true });
  } catch (cause) {
    throw new BuildError(`Cannot create "${path}": ${messageOf(cause)}`, {
      remedy: 'No file was changed. Fix that, or call bozo.version("…") in the build file.',
    });
  }
  try {
    rest();
  } catch (error) {
    Deno.removeSync(path);
    throw error;
  }
}
