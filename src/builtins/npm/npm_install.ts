import { join } from "@std/path";
import { inFolder } from "../../files/folders.ts";
import { readText } from "../../formats/text.ts";
import { ToolRunner } from "../../kit/building_blocks.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { entriesOf, lstatOf, statOf } from "../../platform/file_system.ts";
import { besideRoot } from "../shared/beside_root.ts";
import { NpmTool } from "./npm_tool.ts";
import { INSTALL_INPUTS, INSTALL_NEEDS } from "./npm_variables.ts";
import { dependenciesOf, localDependencies, manifestsOf } from "./package.ts";

/** Installs a package's dependencies with npm, pnpm or Yarn, whichever its lock file belongs to. */
export class NpmInstall extends ToolRunner {
  #tool!: NpmTool;

  async declare(): Promise<void> {
    const tool = this.#tool = await NpmTool.open(this, this.folder);
    const { folder, patterns, members } = tool.workspace;
    // npm links a local folder; the others copy it.
    const local = localDependencies(this.root, tool.workspace).map((path) =>
      tool.manager.program === "npm" && statOf(join(this.root, path))?.isDirectory ? manifestsOf(path) : path
    );
    const patches = ["patches", ".yarn/{patches,plugins,releases}"].map((path) => inFolder(folder, path));
    tool.declareManager();
    this.inputs(...tool.installFiles, ...patterns.map(manifestsOf), ...patches, "!**/node_modules")
      .inputs(...besideRoot(this.root, local))
      .keeps(
        inFolder(folder, "{node_modules,.pnp.cjs}"),
        ...members.map((member) => inFolder(member.folder, "node_modules")),
      )
      .envInputs(...INSTALL_INPUTS)
      .passEnv(...INSTALL_NEEDS);
  }

  async execute(): Promise<void> {
    const { install, frozenInstall } = this.#tool.manager;
    const before = new Set(this.#besideManifests());
    await this.#tool.run([...this.buildServer && this.#hasLock() ? frozenInstall : install, ...this.extraArgs]);
    // A `prepare` script or node-gyp writes where clean removes. The install must then be repeated to bring that back.
    this.keeps(...this.#besideManifests().filter((path) => !before.has(path)));
  }

  #besideManifests(): string[] {
    const { workspace } = this.#tool;
    return [workspace, ...workspace.members].flatMap(({ folder }) =>
      entriesOf(join(this.root, folder)).filter(({ name, isDirectory }) => isDirectory && name[0] !== ".")
        .map(({ name }) => inFolder(folder, name))
    );
  }

  /** A package that has nothing to lock, or has switched its lock file off, needs none. */
  #hasLock(): boolean {
    const { workspace, manager: { program, lockFiles } } = this.#tool;
    const folder = join(this.root, workspace.folder);
    if (lockFiles.some((name) => lstatOf(join(folder, name)))) return true;
    const switchedOff = /^[ \t]*(package-lock|lockfile)\s*=\s*false/m.test(readText(join(folder, ".npmrc")) ?? "");
    if (switchedOff || [workspace, ...workspace.members].flatMap(dependenciesOf).length === 0) return false;
    throw new ConfigurationError(
      `--build-server installs from the lock file, and there is no "${inFolder(workspace.folder, lockFiles[0])}"`,
      { remedy: `Run "${program} install" and commit the lock file, or put package-lock=false into .npmrc.` },
    );
  }
}
