import type { Runner } from "../../api/runner.ts";
import { BuildError, ConfigurationError } from "../../platform/errors.ts";
import { findCommit, shortHash, withPreReleaseLabel } from "../shared/commit.ts";

/** The version with the server's build number, by build, so that the order of the two hooks does not matter. */
const numbered = new WeakMap<object, string>();

/**
 * Sets `GIT_HASH`, `GIT_HASH_FULL`, `BUILD_VERSION` and `BUILD_VERSION_FULL`, as far as there are a commit and a
 * version. Returns whether there is a commit.
 */
export async function setVersionVariables(hook: Runner, numberedVersion?: string): Promise<boolean> {
  if (numberedVersion) numbered.set(hook.buildConfiguration, numberedVersion);
  const commit = await findCommit(hook);
  if (commit) Object.assign(hook.env, { GIT_HASH: shortHash(commit), GIT_HASH_FULL: commit });
  else if (hook.preRelease) {
    throw new BuildError("A pre-release is named after its commit, but git finds no commit here", {
      remedy: "Install git and commit the project, or build without --pre-release.",
    });
  }
  const version = numbered.get(hook.buildConfiguration) ?? projectVersion(hook);
  if (version !== undefined) {
    hook.env.BUILD_VERSION = version;
    hook.env.BUILD_VERSION_FULL = hook.preRelease ? withPreReleaseLabel(version, commit) : version;
    hook.logDebug(`The build's version is ${hook.env.BUILD_VERSION_FULL}`);
  }
  return commit !== undefined;
}

function projectVersion(hook: Runner): string | undefined {
  try {
    return hook.version.toString();
  } catch (error) {
    // The hashes are of use without a version. A runner that needs one will say so.
    if (error instanceof ConfigurationError) return undefined;
    throw error;
  }
}
