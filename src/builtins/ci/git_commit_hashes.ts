import { Runner } from "../../api/runner.ts";
import { setVersionVariables } from "./version_variables.ts";

/** Sets the commit's hashes and the build's version as variables, with `-pre<hash>` under `--pre-release`. */
export class GitCommitHashes extends Runner {
  declare(): void {
    this.outputs();
  }

  async preBuild(): Promise<void> {
    if (await setVersionVariables(this)) return;
    this.logWarn("Git finds no commit here, so GIT_HASH and GIT_HASH_FULL are not set");
  }
}
