import { findPaths } from "../../files/find_files.ts";
import { readText } from "../../formats/text.ts";
import type { DotnetProject } from "./dotnet_project.ts";
import { LAST_IMPORT, needsRealPaths } from "./source_paths.ts";

/** These write the project's folder into manifests or generated code, which no compiler option reaches. */
const FOLDER_WRITERS = /^(Microsoft\.(NET\.Sdk\.Blazor|AspNetCore\.Mvc\.Testing)|Aspire\.(AppHost|Hosting))/i;
/** These do so only for Razor files and static assets, which a plain web service does not have. */
const WEB_SDKS = /^Microsoft\.NET\.Sdk\.(Web|Razor|StaticWebAssets)/i;

/** Razor files, static assets, and the settings of the tools that make such assets during a build. */
const WEB_FILES = [
  ...["wwwroot", "**/*.{razor,cshtml,lib.module.js}", "{libman,bundleconfig,package,tsconfig}.json"],
  ...["!{bin,obj}", "!**/node_modules"],
];
const WEB_ITEMS = /^(Content|Razor\w+|StaticWebAsset\w*|ScopedCss\w*)$/i;
/** What shows in `project.assets.json` of a package, however indirect, that brings assets or looks for a site's folder. */
const WEB_PACKAGES =
  /staticwebassets|\/wwwroot\/|\.(razor|cshtml|esproj)"(?!:)|AspNetCore\.(Mvc\.Testing|SpaProxy)|"Aspire\./i;

/**
 * Whether what is built of these projects may be of use only in the folder where it was built. `restored` says that
 * their packages are known by now.
 */
export function areBoundToFolder(projects: readonly DotnetProject[], root: string, restored: boolean): boolean {
  if (projects.some((project) => writesFolder(project, root))) return true;
  const sites = projects.filter((project) => project.has(WEB_SDKS));
  return sites.length > 0 && (!restored || sites.some(hasWebFiles) || projects.some(hasWebPackages));
}

function writesFolder(project: DotnetProject, root: string): boolean {
  const { customStep, embedsPath } = project.evaluation;
  const refuses = project.sets("DeterministicSourcePaths") && !project.is("DeterministicSourcePaths");
  return refuses || project.sets("PathMap") || project.sets(LAST_IMPORT) || needsRealPaths(project, root) ||
    project.has(FOLDER_WRITERS) || embedsPath || customStep !== undefined;
}

function hasWebFiles({ folder, evaluation }: DotnetProject): boolean {
  const linksSome = evaluation.readsMore || evaluation.items.some(({ type }) => WEB_ITEMS.test(type));
  return linksSome || !findPaths(folder, WEB_FILES).next().done;
}

function hasWebPackages({ restoreFiles: [assets] }: DotnetProject): boolean {
  const text = readText(assets);
  return text === undefined || WEB_PACKAGES.test(text);
}
