import { join } from "@std/path";
import { fileNamed, MANIFEST_NAME } from "../../files/named_files.ts";
import { listProjectFiles } from "../../files/project_files.ts";
import { missingSubmodules, refuseMissing } from "../../files/submodules.ts";
import { BuildError } from "../../platform/errors.ts";
import { lstatOf } from "../../platform/file_system.ts";
import { abridge } from "../../platform/units.ts";
import { readManifest } from "./manifest.ts";

/** How a manifest differs from the project's files. */
export interface ManifestDifference {
  /** The files that it does not list. It need not list itself. */
  missing: string[];
  /** What it lists that is no file of the project. */
  extra: string[];
}

/** `file` is the manifest's own name. */
export function compareManifest(listed: readonly string[], files: readonly string[], file: string): ManifestDifference {
  const unseen = new Set(listed);
  const missing = files.filter((path) => !unseen.delete(path) && path !== file);
  return { missing, extra: [...unseen].sort() };
}

/** The project's files. Without those of a submodule, a right manifest would look stale and a wrong one current. */
export async function filesForManifest(
  root: string,
  exclude: readonly string[],
  env?: Readonly<Record<string, string>>,
): Promise<string[]> {
  const [files, missing] = await Promise.all([
    listProjectFiles(root, exclude, env),
    missingSubmodules(root, { exclude, env }),
  ]);
  refuseMissing(missing);
  return files;
}

/** Refuses to package from a stale manifest. What the build has just made may be listed, and need not be. */
export async function requireCurrentManifest(
  root: string,
  options: { exclude: readonly string[]; env: Readonly<Record<string, string>>; isOutput(path: string): boolean },
): Promise<void> {
  const file = fileNamed(root, MANIFEST_NAME) ?? MANIFEST_NAME;
  const files = await filesForManifest(root, options.exclude, options.env);
  const difference = compareManifest(readManifest(root) ?? [], files, file);
  const missing = difference.missing.filter((path) => !options.isOutput(path));
  const gone = difference.extra.filter((path) => !lstatOf(join(root, path)));
  const foreign = difference.extra.filter((path) => lstatOf(join(root, path)));
  const problems = [
    missing.length > 0 && `it lacks ${abridge(missing, 10)}`,
    gone.length > 0 && `it lists ${abridge(gone, 10)}, which the project does not have`,
    foreign.length > 0 && `it lists ${abridge(foreign, 10)}, which is ignored, excluded or a folder`,
  ].filter(Boolean);
  if (problems.length === 0) return;
  throw new BuildError(`${file} is stale: ${problems.join("; ")}`, {
    place: file,
    remedy: 'Run "bozo manifest --write". To leave a file out, add it to .gitignore, or to "exclude" in .bozo.yml.',
  });
}
