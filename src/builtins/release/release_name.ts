import type { Runner } from "../../api/runner.ts";
import { texts } from "../../api/setting_values.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { stampedVersion } from "../shared/stamped_version.ts";

const PLACEHOLDER = "{version}";

/** For each build, the pattern of its `git_tag_release` hook: a GitHub release must not make a second tag. */
const tagPatterns = new WeakMap<object, string>();

/** The version that goes out, as the packages carry it. */
export async function releaseVersion(runner: Runner): Promise<string> {
  return await stampedVersion(runner) ?? runner.version.toString();
}

/** Text with the version in place of `{version}`. Text without one needs no version. */
export async function withVersion(runner: Runner, text: string): Promise<string> {
  return text.includes(PLACEHOLDER) ? text.split(PLACEHOLDER).join(await releaseVersion(runner)) : text;
}

/** Whether this is a pre-release, by the flag or by a label such as that of `1.0.0-beta`. */
export function isPreRelease(runner: Runner, version: string): boolean {
  return runner.preRelease || /^v?\d+(\.\d+)+-/.test(version);
}

/** A tag's pattern for a setting. */
export function tagSetting(setting: string, pattern: string): string {
  if (texts(setting, [pattern])[0].includes(PLACEHOLDER)) return pattern;
  throw new ConfigurationError(`${setting}("${pattern}") would give every release the same tag`, {
    remedy: `Put ${PLACEHOLDER} into it, as in "v${PLACEHOLDER}".`,
  });
}

/** Makes a pattern the default of this build. */
export function shareTagPattern(runner: Runner, pattern: string): void {
  tagPatterns.set(runner.buildConfiguration, pattern);
}

/** The tag of this release. */
export async function releaseTag(runner: Runner, pattern?: string): Promise<string> {
  const tag = await withVersion(runner, pattern ?? tagPatterns.get(runner.buildConfiguration) ?? `rel-${PLACEHOLDER}`);
  if (isTagName(tag)) return tag;
  throw new ConfigurationError(`${JSON.stringify(tag)} cannot be the name of a git tag`, {
    remedy: 'Change the version or the pattern: a tag has no blanks, no ".." and none of ~ ^ : ? * [ \\.',
  });
}

/** Git's rules, as `git check-ref-format` and `git tag` apply them. */
export function isTagName(name: string): boolean {
  return !/[^!-~\x80-\uffff]|[~^:?*[\\]|\.\.|@\{|^-|\.$|(^|\/)(\.|\/|$)|\.lock(\/|$)/.test(name);
}

/** The labels of the publishers that `--only` left out. While there are any, the release is not whole. */
export function publishersLeftOut(runner: Runner): string[] {
  return runner.buildSummary.runners.filter(({ step, status }) => step === "publish" && status === "skipped")
    .map(({ label }) => label);
}
