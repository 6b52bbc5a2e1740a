import type { Runner } from "../../api/runner.ts";
import { sharedState } from "../../api/shared_state.ts";

/** What version managers need to choose a runtime. Their choice shows in the version. */
const MANAGER_VARIABLES = ["ASDF_*", "MISE_*", "VOLTA_*", "NVM_*", "FNM_*", "NODENV_*", "RBENV_*", "rvm_*"];

/** What each program has printed in this build. */
class Versions {
  readonly known = new Map<string, string>();
}

/**
 * Puts what `program --version` prints into a runner's key. The program's own content is not enough: it may be a
 * version manager's shim, or a stub for a library. It is asked once in a build.
 */
export function declareProgramVersion(
  runner: Runner,
  program: string,
  where: { cwd?: string; install?: string } = {},
): void {
  runner.passEnv(...MANAGER_VARIABLES).valueInput(`the version of ${program}`, async () => {
    const { known } = sharedState(runner, Versions);
    const key = [program, where.cwd, runner.env.PATH].join("\0");
    if (!known.has(key)) {
      const { stdout } = await runner.executeCommand(program, [program, "--version"], { ...where, capture: true });
      known.set(key, stdout);
    }
    return known.get(key);
  });
}
