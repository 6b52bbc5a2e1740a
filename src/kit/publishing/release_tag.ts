import type { Runner } from "../../api/runner.ts";
import { sharedState } from "../../api/shared_state.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { stampedVersion } from "../runners/build_version.ts";
import { isTagName } from "../versioning/version_text.ts";

/** One for the whole build: a release on a server must not make a second tag. */
class Tagging {
  pattern = "rel-{version}";
}

/** Sets the default pattern of {@link releaseTag} for this build. Call it in `declare()`. */
export function setTagPattern(runner: Runner, pattern: string): void {
  sharedState(runner, Tagging).pattern = pattern;
}

/** The git tag of this release: `pattern`, else the build's, with the version in place of `{version}`. */
export async function releaseTag(runner: Runner, pattern?: string): Promise<string> {
  const version = await stampedVersion(runner) ?? runner.version.toString();
  const tag = (pattern ?? sharedState(runner, Tagging).pattern).split("{version}").join(version);
  if (isTagName(tag)) return tag;
  throw new ConfigurationError(`${JSON.stringify(tag)} cannot be the name of a git tag`, {
    remedy: 'Change the version or the pattern: a tag has no blanks, no ".." and none of ~ ^ : ? * [ \\.',
  });
}
