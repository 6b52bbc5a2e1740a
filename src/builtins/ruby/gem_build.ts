import { join } from "@std/path";
import { requireStrings } from "../../api/setting_values.ts";
import { inFolder } from "../../files/folders.ts";
import { sha256 } from "../../files/hash.ts";
import { gitVariables } from "../../files/project_files.ts";
import { readText } from "../../formats/text.ts";
import { declareObservedValue, stampedVersion, ToolRunner, VERSION_VARIABLES } from "../../kit/building_blocks.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { askGit } from "../../platform/git.ts";
import { suggest } from "../../platform/suggest.ts";
import { withScratch } from "../../platform/with_scratch.ts";
import { BUILD_RESIDUE } from "../shared/build_residue.ts";
import { gemVersion } from "./gem_version.ts";
import { RubyTool, variablesInRuby } from "./ruby_tool.ts";

/** Stands for the gemspec's own version, which only Ruby can tell, where the project has no other. */
const OWN_VERSION = "0.GEMSPEC";

/** The date that newer versions of RubyGems give a gem, so that two builds make the same bytes. */
const DEFAULT_EPOCH = "315619200";

/** A gemspec that is the project's own, but for its version. It writes down the name that the gem's file must get. */
const STAMPED_GEMSPEC = `spec = Gem::Specification.load(ENV.fetch("BOZO_GEMSPEC")) or exit 1
spec.version = ENV.fetch("BOZO_GEM_VERSION").sub("${OWN_VERSION}", spec.version.to_s)
residue = Regexp.new(ENV.fetch("BOZO_RESIDUE"))
spec.files = spec.files.reject { |file| residue.match?(ENV.fetch("BOZO_FOLDER") + file) }
File.write(File.join(__dir__, "name"), spec.file_name)
spec
`;

/** Builds a gem as `dist/<name>-<version>.gem`, with the build's version and no source file edited. */
export class GemBuild extends ToolRunner {
  static readonly worksThroughCommands: boolean = true;
  #gemspec?: string;
  #tool!: RubyTool;

  /** The name of the gemspec, where the folder has several. */
  gemspec(file: string): this {
    [this.#gemspec] = requireStrings("gemspec", [file]);
    return this;
  }

  declare(): void {
    this.#tool = new RubyTool(this, this.folder);
    this.#tool.declareSources();
    const folder = join(this.root, this.folder);
    const text = readText(join(folder, this.#chosenGemspec())) ?? "";
    const name = /(?:\w\.name\s*=|Specification\.new\(?)\s*["']([\w.-]+)["']/.exec(text)?.[1];
    this.outputs(name ? `dist/${name}-[0-9]*.gem` : "dist/*.gem")
      .envInputs(...VERSION_VARIABLES, "SOURCE_DATE_EPOCH", ...variablesInRuby(text))
      .passEnv("GEM_PRIVATE_KEY_PASSPHRASE")
      .valueInput("the gem's version", () => this.#version());
    declareObservedValue(this, "the gemspec's name", () => this.#chosenGemspec());
    if (!text.includes("ls-files")) return;
    // `git add` then changes the gem, though no file has changed.
    this.valueInput("the list of files that git tracks", async () => {
      return await sha256(await askGit(["ls-files", "-z"], { cwd: folder, env: gitVariables(this.env) }) ?? "");
    });
  }

  async check(): Promise<void> {
    await this.#version();
  }

  async execute(): Promise<void> {
    const env = {
      BOZO_GEMSPEC: this.#chosenGemspec(),
      BOZO_GEM_VERSION: await this.#version(),
      BOZO_FOLDER: inFolder(this.folder, ""),
      BOZO_RESIDUE: BUILD_RESIDUE.source,
      SOURCE_DATE_EPOCH: this.env.SOURCE_DATE_EPOCH || DEFAULT_EPOCH,
    };
    await withScratch(async (scratch) => {
      const [gemspec, gem] = [join(scratch, env.BOZO_GEMSPEC), join(scratch, "package.gem")];
      Deno.writeTextFileSync(gemspec, STAMPED_GEMSPEC);
      await this.#tool.run(["gem", "build", gemspec, "--output", gem, ...this.extraArgs], { env });
      const path = `dist/${readText(join(scratch, "name"))}`;
      Deno.copyFileSync(gem, join(this.root, path));
      this.logInfo(`Made ${path}`);
    });
  }

  async #version(): Promise<string> {
    return gemVersion(await stampedVersion(this, OWN_VERSION));
  }

  #chosenGemspec(): string {
    const { gemspecs } = this.#tool;
    const wanted = this.#gemspec?.replace(/(\.gemspec)?$/, ".gemspec");
    if (wanted ? gemspecs.includes(wanted) : gemspecs.length === 1) return wanted ?? gemspecs[0];
    if (gemspecs.length === 0) {
      throw new ConfigurationError(`There is no "${inFolder(this.folder, "*.gemspec")}"`, {
        remedy: "Write a gemspec, or name its folder with cwd().",
      });
    }
    if (wanted) throw new ConfigurationError(`There is no gemspec "${wanted}"`, { remedy: suggest(wanted, gemspecs) });
    throw new ConfigurationError(`There are several gemspecs: ${gemspecs.join(", ")}`, {
      remedy: "Choose one with gemspec().",
    });
  }
}
