import { isAbsolute, resolve } from "@std/path";
import { inFolder } from "../../files/folders.ts";
import { ToolRunner } from "../../kit/building_blocks.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { statOf } from "../../platform/file_system.ts";
import { RubyTool } from "./ruby_tool.ts";

/** What a Gemfile or a gemspec usually reads. A gem's own version is in the lock file. */
const READ_FILES = ["*.gemspec", "{Gemfile,gems}.*", ".bundle/config", ".ruby-version", "VERSION", "lib/**/version.rb"];

/** Installs the gems of a Gemfile with Bundler. */
export class Bundler extends ToolRunner {
  #tool!: RubyTool;

  declare(): void {
    const tool = this.#tool = new RubyTool(this, this.folder);
    if (!tool.bundle) {
      throw new ConfigurationError(`There is no "${inFolder(this.folder, "Gemfile")}"`, {
        remedy: 'Run "bundle init", or name its folder with cwd().',
      });
    }
    const read = [this.folder, ...tool.localGems].flatMap((folder) => READ_FILES.map((name) => inFolder(folder, name)));
    tool.declareRuby();
    this.inputs(tool.bundle.gemfile, tool.bundle.lock, ...read, inFolder(this.folder, "vendor/cache"))
      .envInputs("GEM_HOME", "GEM_PATH", "CC", "CXX", "*FLAGS", "PKG_CONFIG_PATH", "CPATH", "LIBRARY_PATH")
      .envInputs("MAKE", "make", "CONFIGURE_ARGS", "*_USE_SYSTEM_LIBRARIES")
      .passEnv("GIT_SSH*", "GIT_ASKPASS");
  }

  async execute(): Promise<void> {
    const frozen = this.buildServer && this.#hasLock();
    const env = frozen ? { BUNDLE_FROZEN: "true" } : {};
    // `check` needs no network if the gems that are installed will do, but it lets an outdated lock file pass.
    const check = !frozen && this.extraArgs.length === 0 &&
      await this.#tool.run(["bundle", "check"], { capture: true, allowFailure: true });
    if (check && check.code === 0) this.logInfo(check.stdout.trim());
    else await this.#tool.run(["bundle", "install", ...this.extraArgs], { env });

    const { stdout } = await this.#tool.run(["bundle", "list", "--paths"], { env, capture: true });
    const local = new Set([this.folder, ...this.#tool.localGems].map((folder) => resolve(this.root, folder)));
    this.keeps(...stdout.split(/\r?\n/).filter((path) => isAbsolute(path) && !local.has(resolve(path))));
  }

  /** By custom, a gem has no lock file in its repository. An application must have one. */
  #hasLock(): boolean {
    const { bundle, gemspecs } = this.#tool;
    if (statOf(resolve(this.root, bundle!.lock))) return true;
    const problem = `--build-server installs from the lock file, and there is no "${bundle!.lock}"`;
    if (gemspecs.length === 0) throw new ConfigurationError(problem, { remedy: 'Run "bundle install" and commit it.' });
    this.logWarn(`${problem}: Bundler chooses the versions`);
    return false;
  }
}
