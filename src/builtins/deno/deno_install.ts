import { ToolRunner } from "../../kit/building_blocks.ts";
import { DenoTool } from "./deno_tool.ts";

/** Installs the dependencies that `deno.json` and `package.json` name. */
export class DenoInstall extends ToolRunner {
  #tool!: DenoTool;

  declare(): void {
    this.#tool = new DenoTool(this, this.folder);
    this.#tool.declareDeno();
    this.inputs(...this.#tool.installFiles, "!**/node_modules").keeps(...this.#tool.stores);
  }

  async execute(): Promise<void> {
    await this.#tool.run(["install", ...this.buildServer ? ["--frozen"] : [], ...this.extraArgs]);
  }
}
