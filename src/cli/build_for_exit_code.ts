import type { Reporter } from "../api/events.ts";
import { type Host, runBuild } from "../exec/run_build.ts";
import { exitCodeOf } from "../platform/errors.ts";
import type { BuildOptions } from "./library/build.ts";

/** Runs a build whose failure the host's reporter shows. Only a failure of that reporter itself is thrown. */
export async function buildForExitCode(options: BuildOptions, host: Host): Promise<number> {
  let reported = false;
  const reporter: Reporter = (event) => {
    host.reporter(event);
    reported = event.type === "build-finished" || reported;
  };
  try {
    await runBuild(options, { ...host, reporter });
    return 0;
  } catch (error) {
    if (!reported) throw error;
    return exitCodeOf(error);
  }
}
