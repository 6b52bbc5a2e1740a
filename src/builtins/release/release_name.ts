import type { Runner } from "../../api/runner.ts";
import { requireStrings } from "../../api/setting_values.ts";
import { stampedVersion } from "../../kit/building_blocks.ts";
import { ConfigurationError } from "../../platform/errors.ts";

const PLACEHOLDER = "{version}";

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
  if (requireStrings(setting, [pattern])[0].includes(PLACEHOLDER)) return pattern;
  throw new ConfigurationError(`${setting}("${pattern}") would give every release the same tag`, {
    remedy: `Put ${PLACEHOLDER} into it, as in "v${PLACEHOLDER}".`,
  });
}

/** The labels of the publishers that `--only` left out. While there are any, the release is not whole. */
export function publishersLeftOut(runner: Runner): string[] {
  return runner.buildSummary.runners.filter(({ step, status }) => step === "publish" && status === "skipped")
    .map(({ label }) => label);
}
