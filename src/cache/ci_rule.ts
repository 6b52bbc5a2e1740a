/**
 * Tools are stricter on a CI server: a missing snapshot or a stray `it.only` fails only there. So every runner sees the
 * variables that tell of one, and a result records them. They are in no key, so that a server's result can serve a
 * laptop. A server refuses any other result, runs the runner, and stores its own beside it.
 *
 * @module
 */

import type { Reason } from "../api/reason.ts";
import { variableOf } from "../platform/programs.ts";
import type { Entry } from "./entry.ts";

/** By these, tools know the servers that do not set `CI`. Their values differ from agent to agent, and do not count. */
const SERVER_VARIABLES = [
  ...["CONTINUOUS_INTEGRATION", "TF_BUILD", "SYSTEM_TEAMFOUNDATIONCOLLECTIONURI", "TEAMCITY_VERSION"],
  ...["CODEBUILD_BUILD_ARN", "bamboo_planKey", "GO_PIPELINE_LABEL", "BUILDER_OUTPUT"],
];

export const CI_VARIABLES: readonly string[] = ["CI", ...SERVER_VARIABLES];

/** What a result records of these variables. Tools disagree on what `0`, `false` and `""` mean, so the value counts. */
export function ciMarkOf(env: Readonly<Record<string, string>>): string | undefined {
  const value = variableOf(env, "CI");
  if (value !== undefined) return `CI=${value}`;
  return SERVER_VARIABLES.some((name) => variableOf(env, name)) ? "a CI server's variables" : undefined;
}

/** Why a result may not serve a build with these variables, if it may not. */
export function whyUnfitForCi({ ci }: Entry, env: Readonly<Record<string, string>>): Reason | undefined {
  const wanted = ciMarkOf(env);
  return wanted === undefined || wanted === ci ? undefined : { kind: "not-from-ci", mark: wanted };
}
