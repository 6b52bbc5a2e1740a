import { join } from "@std/path";
import { Runner } from "../../api/runner.ts";
import { requireStrings } from "../../api/setting_values.ts";
import { sharedState } from "../../api/shared_state.ts";
import { writeText } from "../../formats/text.ts";
import { VERSION_VARIABLES } from "../../kit/building_blocks.ts";
import { abridge } from "../../platform/units.ts";
import { stampOf, stampSource } from "./assembly_stamp.ts";
import { DotnetBuild } from "./dotnet_build.ts";
import type { DotnetProject } from "./dotnet_project.ts";

const FILE = "build/CommonAssemblyInfo.cs";

/**
 * Stamps every assembly with the version, the commit and the company: SDK-style projects through the properties that
 * the other .NET runners pass on, and older ones through `build/CommonAssemblyInfo.cs`.
 */
export class CommonAssemblyInfo extends Runner {
  readonly #stamp: { company?: string } = sharedState(this, DotnetBuild).stamp = {};
  #guarded = false;
  #unreached: string[] = [];

  /** The company that the assemblies name. Default: what each project says. */
  companyName(name: string): this {
    [this.#stamp.company] = requireStrings("companyName", [name]);
    return this;
  }

  declare(): void {
    const projects = this.#projects().filter(({ makesAssembly }) => makesAssembly);
    const compilesFile = (project: DotnetProject): boolean =>
      project.itemsOf("Compile").includes(join(this.root, FILE)) ||
      (project.isSdkStyle && project.folder === this.root);
    this.#guarded = projects.some((project) => project.generatesAssemblyInfo && compilesFile(project));
    this.#unreached = projects.filter(({ generatesAssemblyInfo }) => !generatesAssemblyInfo)
      .filter((project) => !compilesFile(project) || (project.isSdkStyle && this.#guarded)).map(({ name }) => name);

    this.inputs("VERSION").outputs(FILE).uses().passEnv(...VERSION_VARIABLES, "GIT_HASH_FULL");
    this.valueInput("the stamp", () => stampOf(this));
    this.valueInput("the projects that take the file", [this.#guarded, this.#unreached]);
  }

  async execute(): Promise<void> {
    const stamp = await stampOf(this);
    writeText(join(this.root, FILE), stampSource(stamp, this.#guarded));
    this.logInfo(stamp.informational ? `Stamping ${stamp.informational}` : "There is no version to stamp");
    if (this.#unreached.length === 0) return;
    this.logWarn(`The stamp does not reach ${abridge(this.#unreached)}: set GenerateAssemblyInfo, or compile ${FILE}`);
  }

  #projects(): DotnetProject[] {
    const build = sharedState(this, DotnetBuild);
    if (build.compilations.length > 0) return build.compilations.flatMap((request) => build.scopeFor(request).all);
    return build.workspace.projectFiles.map((file) => build.workspace.project(file, build.propertiesFor()));
  }
}
