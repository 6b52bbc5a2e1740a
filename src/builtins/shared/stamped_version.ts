import type { Runner } from "../../api/runner.ts";
import { findVersion } from "../../api/version.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { buildVersion } from "./build_version.ts";
import { findCommit, withPreReleaseLabel } from "./commit.ts";

/** The build's version, with a pre-release label under `--pre-release`. `undefined` if the project has none. */
export async function stampedVersion(runner: Runner): Promise<string | undefined> {
  if (!runner.preRelease && versionIfAny(runner) === undefined) return undefined;
  return await labelled(runner, buildVersion(runner));
}

/** A version with a pre-release label under `--pre-release`, unless a hook has seen to that. */
export async function labelled(runner: Runner, version: string): Promise<string> {
  if (!runner.preRelease || runner.env.BUILD_VERSION_FULL) return version;
  return withPreReleaseLabel(version, await findCommit(runner));
}

/** The version that a hook has set, else the project's, if there is either. */
export function versionIfAny(runner: Runner): string | undefined {
  try {
    return buildVersion(runner);
  } catch (error) {
    // A version that is there and cannot be read is not the same as none: `findVersion` throws for it again.
    if (error instanceof ConfigurationError && !findVersion(runner.root)) return undefined;
    throw error;
  }
}
