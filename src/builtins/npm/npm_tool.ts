import type { Runner } from "../../api/runner.ts";
import { inFolder } from "../../files/folders.ts";
import { declareProgramVersion, declareProjectInputs } from "../../kit/building_blocks.ts";
import { leavesRoot } from "../../platform/file_system.ts";
import { besideRoot } from "../shared/beside_root.ts";
import { variablesIn } from "../shared/script_line.ts";
import { LOCK_FILES, type Manager, managerOf, versionOf } from "./manager.ts";
import { MANAGER_INPUTS, MANAGER_NEEDS, SCRIPT_INPUTS } from "./npm_variables.ts";
import { findWorkspace, localDependencies, type Package, readPackage, type Workspace } from "./package.ts";
import { scriptsOf } from "./scripts.ts";
import { SETTINGS_FILES, variablesInSettings } from "./settings_files.ts";

const INSTALL_NODE = "Install Node.js, which brings npm, and put it on PATH.";

/** Variables that the shell or the package manager sets, or that only say where things are. */
const NOT_FROM_OUTSIDE = /^(npm_.*|PWD|OLDPWD|INIT_CWD|PATH|HOME|TMPDIR|USER|SHELL)$/;

/** A package with its package manager, as one runner uses them. */
export class NpmTool {
  readonly package: Package;
  readonly workspace: Workspace;
  readonly manager: Manager;
  readonly #runner: Runner;

  private constructor(runner: Runner, own: Package, workspace: Workspace) {
    this.#runner = runner;
    this.package = own;
    this.workspace = workspace;
    this.manager = managerOf(runner.root, workspace);
  }

  static async open(runner: Runner, folder: string): Promise<NpmTool> {
    const own = readPackage(runner.root, folder);
    return new NpmTool(runner, own, await findWorkspace(runner.root, own));
  }

  /** The files that say how the workspace is installed, whether they exist or not. */
  get installFiles(): string[] {
    const names = ["package.json", ...LOCK_FILES, ...SETTINGS_FILES, "pnpm-workspace.yaml", ".pnpmfile.cjs"];
    return names.map((name) => inFolder(this.workspace.folder, name));
  }

  /** Declares the programs and variables that any call of the package manager depends on. */
  declareManager(): void {
    const runner = this.#runner;
    declareProgramVersion(runner, "node", { cwd: this.package.folder, install: INSTALL_NODE });
    runner.valueInput(`the version of ${this.manager.program}`, () => versionOf(this.manager, runner.env, runner.root))
      .envInputs(...MANAGER_INPUTS)
      .passEnv(...MANAGER_NEEDS)
      .passEnv(...variablesInSettings(runner, [this.workspace.folder, this.package.folder]));
  }

  /** Declares all that a script of the package can depend on. */
  declareScripts(): void {
    const { root } = this.#runner;
    const { members } = this.workspace;
    const linked = [...localDependencies(root, this.workspace), ...members.map(({ folder }) => folder)];
    const named = [this.package, ...members].flatMap((owner) => variablesIn([...scriptsOf(owner).values()].join("\n")));
    this.declareManager();
    declareProjectInputs(this.#runner, this.package.folder);
    this.#runner.inputs(...besideRoot(root, [...linked, ...this.installFiles].filter(leavesRoot)))
      .envInputs(...SCRIPT_INPUTS, ...named.filter((name) => !NOT_FROM_OUTSIDE.test(name)));
  }

  /** Runs a command of Node or of a package manager in the package's folder. */
  async run(args: readonly string[], env: Record<string, string> = {}): Promise<void> {
    const [program] = args;
    await this.#runner.executeCommand(program, args, {
      cwd: this.package.folder,
      env: { npm_config_update_notifier: "false", ...env },
      install: ["node", "npm"].includes(program)
        ? INSTALL_NODE
        : `This package is managed by ${program}. Install it: npm install --global ${program}`,
    });
  }

  runScript(name: string, args: readonly string[] = [], env?: Record<string, string>): Promise<void> {
    const { program, separator } = this.manager;
    return this.run([program, "run", name, ...args.length > 0 ? separator : [], ...args], env);
  }
}
