import type { Runner } from "../../api/runner.ts";

/** The variables through which hooks change the version that a build stamps. A cached runner names them in `envInputs`. */
export const VERSION_VARIABLES: readonly string[] = ["BUILD_VERSION", "BUILD_VERSION_FULL"];

/** The version for packages, tags and announcements: the one that a hook has set, else the project's. */
export function buildVersion(runner: Runner): string {
  return runner.env.BUILD_VERSION_FULL || runner.env.BUILD_VERSION || runner.version.toString();
}
