import type { Runner } from "../../api/runner.ts";
import { gitVariables } from "../../files/project_files.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { askGit } from "../../platform/git.ts";

/** 2000-01-01: far enough from 1980, where zip's times begin, that no time zone moves it out of range. */
const FIXED_DATE = 946_684_800;

/**
 * The time that stands in for "now" in what a build makes, in seconds: `SOURCE_DATE_EPOCH`, else the commit's time,
 * else a fixed date. A cached runner must be able to see that variable, and names the result with `valueInput`.
 */
export async function sourceDate({ env, root, abortSignal: signal }: Runner): Promise<number> {
  const given = env.SOURCE_DATE_EPOCH?.trim();
  if (given && /^\d{1,11}$/.test(given)) return Number(given);
  if (given) {
    throw new ConfigurationError(`SOURCE_DATE_EPOCH is "${given}", which is not a time`, {
      remedy: "Set it to whole seconds since 1970, such as 1700000000, or unset it.",
    });
  }
  const args = ["log", "-1", "--no-show-signature", "--format=%ct"];
  const committed = await askGit(args, { cwd: root, env: gitVariables(env), signal });
  return committed ? Number(committed) : FIXED_DATE;
}
