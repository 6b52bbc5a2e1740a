import type { Runner } from "../../api/runner.ts";
import { sharedState } from "../../api/shared_state.ts";
import { findCommit } from "../../kit/building_blocks.ts";
import { shortHash, withPreReleaseLabel } from "../../kit/versioning/version_text.ts";
import { BuildError, ConfigurationError } from "../../platform/errors.ts";

/** The version with the server's build number, kept so that the order of the two hooks does not matter. */
class Numbered {
  version?: string;
}

/**
 * Sets `GIT_HASH`, `GIT_HASH_FULL`, `BUILD_VERSION` and `BUILD_VERSION_FULL`, as far as there are a commit and a
 * version. Returns whether there is a commit.
 */
export async function setVersionVariables(hook: Runner, numberedVersion?: string): Promise<boolean> {
  const numbered = sharedState(hook, Numbered);
  if (numberedVersion) numbered.version = numberedVersion;
  const commit = await findCommit(hook);
  if (commit) Object.assign(hook.env, { GIT_HASH: shortHash(commit), GIT_HASH_FULL: commit });
  else if (hook.preRelease) {
    throw new BuildError("A pre-release is named after its commit, but git finds no commit here", {
      remedy: "Install git and commit the project, or build without --pre-release.",
    });
  }
  const version = numbered.version ?? projectVersion(hook);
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
