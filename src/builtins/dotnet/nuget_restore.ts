import { dirname, join } from "@std/path";
import { Runner } from "../../api/runner.ts";
import { requireStrings } from "../../api/setting_values.ts";
import { sharedState } from "../../api/shared_state.ts";
import { sha256 } from "../../files/hash.ts";
import { readJsonObject } from "../../formats/json.ts";
import { readText } from "../../formats/text.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { relativeTo, statOf } from "../../platform/file_system.ts";
import { restore } from "./commands.ts";
import { declareRestoreInputs, patternsOf, userSettingsFile } from "./declarations.ts";
import { DotnetBuild } from "./dotnet_build.ts";
import type { DotnetProject } from "./dotnet_project.ts";
import { checkSdk } from "./sdk.ts";
import type { ProjectScope } from "./workspace.ts";

/** Restores NuGet packages with `dotnet restore`; under `--build-server`, exactly as the lock files say. */
export class NugetRestore extends Runner {
  readonly #args: string[] = [];
  #solution?: string;
  #scopes: ProjectScope[] = [];

  /** The solution or project file to restore. Default: what the compilers build, else what is found. */
  solution(path: string): this {
    [this.#solution] = requireStrings("solution", [path]);
    return this;
  }

  /** Feeds, as URLs or folders, to use in place of those in `nuget.config`. */
  source(...urls: string[]): this {
    for (const url of requireStrings("source", urls)) {
      const parsed = URL.parse(url);
      if (parsed?.username || parsed?.password) {
        throw new ConfigurationError(`The source at "${parsed.host}" has a user or password in its URL`, {
          remedy: "Other users could read it among the arguments. Put it into nuget.config as %A_VARIABLE%.",
        });
      }
      this.#args.push("--source", url);
    }
    return this;
  }

  /** More arguments for `dotnet restore`. */
  args(...args: string[]): this {
    this.#args.push(...requireStrings("args", args));
    return this;
  }

  declare(): void {
    const build = sharedState(this, DotnetBuild);
    const own = { solution: this.#solution, excluded: [], properties: build.propertiesFor() };
    const requests = this.#solution || build.compilations.length === 0 ? [own] : build.compilations;
    // A project holds one restore at a time. A compiler that needs another does it when its turn comes.
    const alike = requests.filter(({ properties }) => JSON.stringify(properties) === JSON.stringify(own.properties));
    this.#scopes = alike.map((request) => build.scopeFor(request));
    for (const scope of this.#scopes) build.noteRestored(scope);
    build.restoreArgs = this.#args;
    for (const { file } of this.#projects) build.resolved.add(file);

    declareRestoreInputs(this, this.#scopes);
    this.keeps(...patternsOf(this, this.#projects.flatMap(({ restoreFiles }) => restoreFiles)));
    this.valueInput("the user's NuGet.Config", () => sha256(readText(userSettingsFile(this)) ?? ""));
    // An editor restores too, and may have done so for a state of the project files that has since been undone.
    this.valueInput("what is restored", () => Promise.all(this.#projects.map(digestOfAssets)));
  }

  async execute(): Promise<void> {
    await checkSdk(this);
    // NuGet's own test for "nothing to do" overlooks a missing or damaged file.
    for (const scope of this.#scopes) await restore(this, scope, ["--force"]);
    this.keeps(...new Set(this.#projects.flatMap(packageFoldersOf)));
    for (const oldList of this.#projects.map(({ folder }) => join(folder, "packages.config")).filter(statOf)) {
      this.logWarn(`dotnet does not restore ${relativeTo(this.root, oldList)}: move it to <PackageReference>`);
    }
  }

  get #projects(): DotnetProject[] {
    return this.#scopes.flatMap(({ all }) => all);
  }
}

function packageFoldersOf({ layout }: DotnetProject): string[] {
  const receipt = readJsonObject(join(layout.restored, "project.nuget.cache"));
  return [receipt?.expectedPackageFiles ?? []].flat().map((file) => dirname(String(file)));
}

/** A digest of the packages that a project was given, without the part that names this machine's folders. */
export function digestOfAssets({ restoreFiles: [assets] }: DotnetProject): Promise<string> {
  return sha256((readText(assets) ?? "").split('"packageFolders"', 1)[0]);
}
