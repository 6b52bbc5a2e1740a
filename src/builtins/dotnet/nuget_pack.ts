import { join } from "@std/path";
import { Runner } from "../../api/runner.ts";
import { requireStrings } from "../../api/setting_values.ts";
import { sharedState } from "../../api/shared_state.ts";
import { declareObservingRules, stampedVersion } from "../../kit/building_blocks.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { abridge } from "../../platform/units.ts";
import { withScratch } from "../../platform/with_scratch.ts";
import { sourceDate } from "../shared/source_date.ts";
import { pathArgument } from "./commands.ts";
import { declareBuildInputs } from "./declarations.ts";
import { DotnetBuild } from "./dotnet_build.ts";
import type { DotnetProject } from "./dotnet_project.ts";
import { checkPackageVersion } from "./dotnet_versions.ts";
import { literalProperties, propertyArguments, type PropertyValues } from "./msbuild_text.ts";
import { prepareObserving } from "./observing.ts";
import { declareOrigin } from "./origin.ts";
import { Selection } from "./project_selection.ts";
import { dotnet } from "./sdk.ts";

const FOLDER = "dist/nuget";
const VERSION_PROPERTIES = /^(Version(Prefix|Suffix)?|PackageVersion)$/i;

/** Makes `dist/nuget/<id>.<version>.nupkg` with `dotnet pack`. */
export class NugetPack extends Runner {
  static readonly worksThroughCommands: boolean = true;

  readonly #build = sharedState(this, DotnetBuild);
  readonly #libraries: string[] = [];
  readonly #executables: string[] = [];
  readonly #authors: string[] = [];
  readonly #args: string[] = [];
  #projectUrl?: string;
  #license?: string;
  #configuration?: string;
  #selection!: Selection;
  #tools: DotnetProject[] = [];

  constructor() {
    super();
    this.#build.packagers++;
  }

  /** The projects to pack, by name or path. Default: each one of the solution that is packable. */
  project(...names: string[]): this {
    this.#libraries.push(...requireStrings("project", names));
    return this;
  }

  /** The same as `project`. */
  library(...names: string[]): this {
    return this.project(...requireStrings("library", names));
  }

  /** Console programs to pack as .NET tools, for `dotnet tool install`. */
  executable(...names: string[]): this {
    this.#executables.push(...requireStrings("executable", names));
    return this;
  }

  /** Default: what the project file says, else the project's facts. */
  author(...names: string[]): this {
    this.#authors.push(...requireStrings("author", names));
    return this;
  }

  /** The home page. Default: what the project file says, else the project's facts. */
  projectUrl(url: string): this {
    [this.#projectUrl] = requireStrings("projectUrl", [url]);
    return this;
  }

  /** An SPDX expression, such as `MIT`. Default: what the project file says, else the project's facts. */
  license(expression: string): this {
    [this.#license] = requireStrings("license", [expression]);
    if (!expression.includes("://")) return this;
    throw new ConfigurationError(`license() was given the URL "${expression}", and NuGet has retired those`, {
      remedy: 'Give it an SPDX expression such as "MIT", or set PackageLicenseFile in the project file.',
    });
  }

  /** Default: the compiler's, else `Release`. */
  configuration(name: string): this {
    [this.#configuration] = requireStrings("configuration", [name]);
    return this;
  }

  /** More arguments for `dotnet pack`. */
  args(...args: string[]): this {
    this.#args.push(...requireStrings("args", args));
    return this;
  }

  declare(): void {
    const selection = this.#selection = this.#select();
    // With several packagers each claims its own; the digit tells Project.1.0.0 from Project.Testing.1.0.0.
    const stems = this.#build.packagers === 1 ? ["*"] : selection.projects.map((project) => `${idOf(project)}.[0-9]*`);
    this.outputs(...stems.map((stem) => `${FOLDER}/${stem}.nupkg`));
    this.optionalOutputs(...stems.map((stem) => `${FOLDER}/${stem}.snupkg`));
    // A manifest can pack any file.
    declareBuildInputs(this, [selection.scope], selection.projects.some((project) => project.sets("NuspecFile")));
    declareOrigin(this, [selection.scope]);
    this.passEnv("SOURCE_DATE_EPOCH").valueInput("the date of its files", () => sourceDate(this));
    this.valueInput("the version", () => stampedVersion(this));
    this.valueInput("the project's facts", () => this.#defaults());
    const use = { scope: selection.scope, rebuilt: selection.unbuilt.all, leavesScratch: true, keysOrigin: true };
    declareObservingRules(this, prepareObserving(this, use));
  }

  async check(): Promise<void> {
    const version = await stampedVersion(this);
    if (version) checkPackageVersion(version);
  }

  async execute(): Promise<void> {
    const version = await stampedVersion(this);
    const overruled = version ? Object.keys(this.env).filter((name) => VERSION_PROPERTIES.test(name)) : [];
    for (const name of overruled.filter((name) => this.env[name] && this.env[name] !== version)) {
      this.logWarn(
        `The variable ${name} does not change the packages' version, which is the build's: ${version}. ` +
          "Set BUILD_VERSION_FULL to the whole version, or use --pre-release.",
      );
    }
    await this.#selection.makeReady();
    await withScratch((scratch) => this.#selection.forEach((project) => this.#pack(project, version, scratch)));
  }

  #select(): Selection {
    const selection = new Selection(this, this.#configuration);
    for (const name of this.#libraries) selection.add(name);
    this.#tools = this.#executables.map((name) => selection.add(name));
    const candidates = selection.projects.length === 0 ? selection.addEach(({ isPackable }) => isPackable) : [];
    if (selection.projects.length === 0) {
      const names = abridge(candidates.map(({ name }) => name), 30);
      throw new ConfigurationError(`There is no project to pack among ${names}`, {
        remedy: "Name one with project() or executable().",
      });
    }
    const old = selection.projects.find(({ isSdkStyle }) => !isSdkStyle);
    if (!old) return selection;
    throw new ConfigurationError(`"${old.name}" is no SDK-style project, and dotnet packs no others`, {
      remedy: 'Convert it to <Project Sdk="Microsoft.NET.Sdk">, or run "nuget pack" with the command packager.',
    });
  }

  async #pack(project: DotnetProject, version: string | undefined, scratch: string): Promise<void> {
    const properties = literalProperties({
      PackageVersion: version,
      Authors: this.#authors.join(", "),
      PackageProjectUrl: this.#projectUrl,
      PackageLicenseExpression: this.#license,
      IsPackable: "true",
      PackAsTool: this.#tools.includes(project) ? "true" : undefined,
      PackageOutputPath: join(this.root, FOLDER),
      // It would otherwise be left among the compiler's files.
      NuspecOutputPath: scratch + "/",
    });
    const { PackageLicenseExpression, ...defaults } = await this.#defaults();
    const licensed = project.sets("PackageLicenseFile") || project.sets("PackageLicenseUrl");
    const SOURCE_DATE_EPOCH = String(await sourceDate(this));
    // A variable is a property that the project file can override, as an argument is not.
    const given = new Set(Object.keys(this.env).filter((name) => this.env[name]).map((name) => name.toLowerCase()));
    const facts = Object.entries({ ...defaults, ...!licensed && { PackageLicenseExpression } });
    const env = { ...Object.fromEntries(facts.filter(([name]) => !given.has(name.toLowerCase()))), SOURCE_DATE_EPOCH };
    const flags = propertyArguments(project.properties, properties);
    await dotnet(this, ["pack", pathArgument(this, project.file), "--no-build", ...flags, ...this.#args], { env });
  }

  async #defaults(): Promise<PropertyValues> {
    const { authors, homepage, licenses, summary, description } = await this.projectFacts();
    return literalProperties({
      Authors: authors.map((author) => author.replace(/\s*<.*/, "")).join(", "),
      PackageProjectUrl: homepage,
      PackageLicenseExpression: licenses.filter((license) => !/^(UNLICENSED|SEE LICENSE)/.test(license)).join(" OR "),
      Description: summary ?? description,
    });
  }
}

function idOf(project: DotnetProject): string {
  return project.textOf("PackageId") ?? project.textOf("AssemblyName") ?? project.name;
}
