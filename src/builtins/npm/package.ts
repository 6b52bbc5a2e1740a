import { dirname, join, resolve } from "@std/path";
import { findFiles } from "../../files/find_files.ts";
import { foldersAbove, inFolder } from "../../files/folders.ts";
import { isRecord, readJsonObject } from "../../formats/json.ts";
import { readText } from "../../formats/text.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { relativeTo } from "../../platform/file_system.ts";
import { textsIn } from "../shared/texts_in.ts";

/** A folder with a `package.json`. */
export interface Package {
  /** Relative to the project's root; `.` for the root itself. */
  folder: string;
  manifest: Record<string, unknown>;
}

/** Packages that are installed together. A package on its own is a workspace with no members. */
export interface Workspace extends Package {
  /** Globs for the members' folders, relative to the project's root. */
  patterns: string[];
  members: Package[];
}

const DEPENDENCY_FIELDS = ["dependencies", "devDependencies", "optionalDependencies", "peerDependencies"];
const PNPM_SETTINGS_LIMIT = 1024 * 1024;

export function readPackage(root: string, folder: string): Package {
  const manifest = readJsonObject(join(root, folder, "package.json"));
  if (manifest) return { folder, manifest };
  throw new ConfigurationError(`There is no "${inFolder(folder, "package.json")}"`, {
    remedy: 'Run "npm init", or name the folder of the package with cwd().',
  });
}

/** The workspace that a package is the root or a member of, which may begin above the project's root. */
export async function findWorkspace(root: string, own: Package): Promise<Workspace> {
  const alone = await workspaceAt(root, own);
  if (alone.patterns.length > 0) return alone;
  for (const folder of foldersAbove(root, own.folder)) {
    const manifest = readJsonObject(join(root, folder, "package.json"));
    const outer = manifest && await workspaceAt(root, { folder, manifest });
    if (outer?.members.some(({ folder }) => folder === own.folder)) return outer;
  }
  return alone;
}

async function workspaceAt(root: string, top: Package): Promise<Workspace> {
  const { workspaces } = top.manifest;
  const listed = await pnpmMembers(root, top.folder) ?? (isRecord(workspaces) ? workspaces.packages : workspaces);
  const globs = textsIn(listed).filter((glob) => glob.trim() !== "");
  const found = findFiles(resolve(root, top.folder), [...globs.map(manifestsOf), "!**/node_modules"]);
  return {
    ...top,
    patterns: globs.filter((glob) => !glob.startsWith("!")).map((glob) => inFolder(top.folder, glob)),
    members: found.map((path) => readPackage(root, relativeTo(root, join(top.folder, dirname(path))) || ".")),
  };
}

/** The glob for the manifests of the members that a glob of a workspace names. */
export function manifestsOf(glob: string): string {
  return `${glob.replace(/\/+$/, "")}/package.json`;
}

async function pnpmMembers(root: string, folder: string): Promise<unknown> {
  const place = inFolder(folder, "pnpm-workspace.yaml");
  const text = readText(join(root, place), PNPM_SETTINGS_LIMIT);
  if (text === undefined) return undefined;
  const settings = (await import("../../formats/yaml.ts")).parseYaml(text, place);
  return isRecord(settings) && Array.isArray(settings.packages) ? textsIn(settings.packages, 1) : undefined;
}

/** What each dependency of a package asks for: a range, a URL or a path. */
export function dependenciesOf({ manifest }: Package): string[] {
  return DEPENDENCY_FIELDS.flatMap((field) => textsIn(manifest[field]));
}

/** The folders and tarballs that the packages of a workspace depend on by path, relative to the project's root. */
export function localDependencies(root: string, workspace: Workspace): string[] {
  return [workspace, ...workspace.members].flatMap((user) =>
    dependenciesOf(user).flatMap((wanted) => {
      const path = /^(?:(?:file|link|portal):(?:\/\/)?|(?=\.{0,2}\/))(.+)/.exec(wanted)?.[1];
      return path ? relativeTo(root, resolve(root, user.folder, path)) || "." : [];
    })
  );
}
