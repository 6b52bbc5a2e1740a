import type { Runner } from "../../api/runner.ts";
import { findVersion } from "../../api/version.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { withPreReleaseLabel } from "../versioning/version_text.ts";
import { findCommit } from "./commit.ts";

/** The variables through which hooks change the version that a build stamps. A cached runner names them in `envInputs`. */
export const VERSION_VARIABLES: readonly string[] = ["BUILD_VERSION", "BUILD_VERSION_FULL"];

/** The version that a hook has set, else the project's; `undefined` if there is neither. */
export function buildVersion(runner: Runner): string | undefined {
  try {
    return runner.env.BUILD_VERSION_FULL || runner.env.BUILD_VERSION || runner.version.toString();
  } catch (error) {
    // A version that is there and cannot be read is not the same as none: `findVersion` throws for it again.
    if (error instanceof ConfigurationError && !findVersion(runner.root)) return undefined;
    throw error;
  }
}

/**
 * The version that packages, tags and announcements carry: {@link buildVersion}, else `fallback`. Under
 * `--pre-release` there must be one, and it gets the commit's label unless a hook has seen to that.
 */
export function stampedVersion(runner: Runner, fallback: string): Promise<string>;
export function stampedVersion(runner: Runner): Promise<string | undefined>;
export async function stampedVersion(runner: Runner, fallback?: string): Promise<string | undefined> {
  const version = buildVersion(runner) ?? fallback;
  if (!runner.preRelease || runner.env.BUILD_VERSION_FULL) return version;
  return withPreReleaseLabel(version ?? runner.version.toString(), await findCommit(runner));
}
