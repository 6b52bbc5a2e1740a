import type { BuildOptions } from "../api/options.ts";
import type { Step } from "../api/steps.ts";
import type { Plan } from "../graph/plan.ts";
import { hookMethodsOf } from "./hooks.ts";

/** The steps that are asked for to get something done. Many projects rightly have nothing to compile or prepare. */
const RUNNER_NOUNS: Partial<Record<Step, string>> = { test: "test runner", package: "packager", publish: "publisher" };

/** Why the step that was asked for has no runner to run, in brief and as a warning; `undefined` if it has one. */
export function nothingToDo(
  plan: Plan,
  { step, only, shard }: BuildOptions,
): { reason: string; warning: string } | undefined {
  const noun = RUNNER_NOUNS[step];
  const runners = plan.runners.filter((runner) => runner.step === step);
  if (!noun || runners.some(({ leftOut }) => !leftOut)) return undefined;
  const [cause, remedy] = runners.length === 0
    ? ["is configured", `Add one to the build file with ${step}With().`]
    : only === undefined
    ? [`is in shard ${shard}`, "Use fewer shards."]
    : ["is selected by --only", `"bozo list" shows the step's runners.`];
  const reason = `No ${noun} ${cause}`;
  const hasHooks = plan.hooks.flatMap(hookMethodsOf).some((method) =>
    new RegExp(`^(pre|post)${step}$`, "i").test(method)
  );
  const effect = hasHooks ? `the ${step} step has only its hooks` : `there is nothing to ${step}`;
  return { reason, warning: `${reason}, so ${effect}. ${remedy}` };
}
