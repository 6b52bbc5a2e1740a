import { basename, dirname, extname, join } from "@std/path";
import { leavesRoot, relativeTo } from "../../platform/file_system.ts";
import { Evaluation, type EvaluationSetting } from "./evaluation.ts";
import { type PropertyValues, unescapeMsbuild } from "./msbuild_text.ts";
import { canExist, fileAbove, pathFrom } from "./paths.ts";
import { isKnown } from "./properties.ts";

const TEST_PACKAGES =
  /^(Microsoft\.NET\.Test\.Sdk|MSTest(\.Sdk|\.TestAdapter)?|NUnit3TestAdapter|xunit\.v3(\.mtp-\w+)?|TUnit)$/i;

/** Where a project's build writes. Paths are absolute, and may be globs. */
export interface Layout {
  /** The folders that hold nothing but what is built, in any configuration: `bin` and `obj`. */
  folders: string[];
  /** The assemblies of this configuration, and what goes with them. */
  binaries: string[];
  /** Its intermediate files. */
  intermediates: string[];
  /** The folder of `project.assets.json`. */
  restored: string;
}

/** A .NET project under one set of properties. */
export class DotnetProject {
  /** Its project file's absolute path. */
  readonly file: string;
  readonly name: string;
  /** The properties of the command line. */
  readonly properties: PropertyValues;
  readonly evaluation: Evaluation;
  readonly layout: Layout;
  /** Why it cannot be told where its build writes, if it cannot. */
  whyUntraceable?: string;

  constructor(file: string, setting: EvaluationSetting) {
    this.file = file;
    this.name = basename(file, extname(file));
    this.properties = setting.properties;
    this.evaluation = new Evaluation(file, setting);
    const { customStep } = this.evaluation;
    this.whyUntraceable = customStep && `has ${customStep}`;
    if (!/\.(cs|fs|vb|sh|dc)proj$/i.test(file)) this.whyUntraceable ??= "is no C#, F# or Visual Basic project";
    this.layout = this.is("UseArtifactsOutput") || this.sets("ArtifactsPath") ? this.#inArtifacts() : this.#inPlace();
    const documentation = this.textOf("DocumentationFile");
    const documented = documentation && pathFrom(this.folder, documentation);
    if (documented && canExist(documented)) this.layout.binaries.push(documented);
    if (this.sets("ErrorLog")) this.whyUntraceable ??= "sets ErrorLog";
  }

  get folder(): string {
    return dirname(this.file);
  }

  /** The files of the projects that it refers to. */
  get references(): string[] {
    return this.itemsOf("ProjectReference").filter(isKnown);
  }

  get isSdkStyle(): boolean {
    return this.evaluation.sdks.length > 0;
  }

  get makesAssembly(): boolean {
    return /\.(cs|fs|vb)proj$/i.test(this.file) && !this.has(/^Microsoft\.Build\.(NoTargets|Traversal)$/i);
  }

  get isTest(): boolean {
    return this.is("IsTestProject") ?? this.has(TEST_PACKAGES);
  }

  /** Whether `dotnet pack` makes a package of it unasked. */
  get isPackable(): boolean {
    return this.isSdkStyle && (this.is("IsPackable") ?? !(this.isTest || this.has(/^Microsoft\.NET\.Sdk\.Web$/i)));
  }

  /** Whether the SDK writes its assembly attributes, which a source file must then not declare again. */
  get generatesAssemblyInfo(): boolean {
    return this.isSdkStyle && this.is("GenerateAssemblyInfo") !== false;
  }

  /** The files that a restore writes. */
  get restoreFiles(): string[] {
    const own = ["g.props", "g.targets", "dgspec.json"].map((ending) => `${basename(this.file)}.nuget.${ending}`);
    return ["project.assets.json", "project.nuget.cache", ...own].map((name) => join(this.layout.restored, name));
  }

  /** Whether it uses a package or an SDK of such a name. */
  has(name: RegExp): boolean {
    const packages = [...this.itemsOf("PackageReference"), ...this.itemsOf("GlobalPackageReference")];
    return [...packages, ...this.evaluation.sdks].some((used) => name.test(used));
  }

  /** Whether it may give a property a value. */
  sets(property: string): boolean {
    return !!this.evaluation.properties.get(property);
  }

  /** A property's value, if it has one that can be worked out. */
  textOf(property: string): string | undefined {
    const value = this.evaluation.properties.get(property);
    return value && isKnown(value) ? unescapeMsbuild(value) : undefined;
  }

  /** Whether a property is `true`; `undefined` if it has no value that can be worked out. */
  is(property: string): boolean | undefined {
    const value = this.textOf(property);
    return value === undefined ? undefined : value.toLowerCase() === "true";
  }

  itemsOf(type: string): string[] {
    return this.evaluation.items.filter((item) => item.type === type).map(({ include }) => include);
  }

  #inPlace(): Layout {
    const bin = this.#folderIn("BaseOutputPath") ?? join(this.folder, "bin");
    const obj = this.#folderIn("BaseIntermediateOutputPath") ?? join(this.folder, "obj");
    const configuration = this.textOf("Configuration") ?? "Debug";
    const under = (base: string, ...properties: string[]): string[] => {
      const own = properties.flatMap((property) => this.#folderIn(property, base) ?? []);
      // A platform other than AnyCPU comes before the configuration.
      return own.length > 0 ? own : [join(base, configuration), join(base, "*", configuration)];
    };
    return {
      folders: [bin, obj],
      binaries: under(bin, "OutputPath", "OutDir"),
      intermediates: under(obj, "IntermediateOutputPath"),
      restored: this.#folderIn("MSBuildProjectExtensionsPath") ?? obj,
    };
  }

  #inArtifacts(): Layout {
    const props = fileAbove(this.folder, "Directory.Build.props") ?? this.file;
    const artifacts = this.#folderIn("ArtifactsPath") ?? join(dirname(props), "artifacts");
    const custom = ["OutputPath", "OutDir", "BaseOutputPath", "ArtifactsPivots", "IncludeProjectNameInArtifactsPaths"]
      .find((property) => this.sets(property));
    if (custom) this.whyUntraceable ??= `sets ${custom}`;
    const name = this.textOf("ArtifactsProjectName") ?? this.name;
    const pivot = (this.textOf("Configuration") ?? "Debug").toLowerCase();
    const under = (kind: string): string[] => [pivot, `${pivot}_*`].map((last) => join(artifacts, kind, name, last));
    return {
      folders: ["bin", "obj", "publish", "package"].map((kind) => join(artifacts, kind)),
      binaries: [...under("bin"), ...under("publish")],
      intermediates: under("obj"),
      restored: join(artifacts, "obj", name),
    };
  }

  /** The folder that a property names. One outside `within` may hold sources, so it must not be cleaned. */
  #folderIn(property: string, within?: string): string | undefined {
    const value = this.evaluation.properties.get(property);
    if (!value) return undefined;
    const folder = isKnown(value) ? pathFrom(this.folder, value) : undefined;
    const holds = (outer: string, inner: string): boolean => !leavesRoot(relativeTo(outer, inner));
    if (folder && canExist(folder) && !holds(folder, this.folder) && (!within || holds(within, folder))) return folder;
    this.whyUntraceable ??= `sets ${property}`;
    return undefined;
  }
}
