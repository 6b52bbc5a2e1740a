import { ConfigurationError } from "../platform/errors.ts";
import { suggest } from "../platform/suggest.ts";

/** The steps of every build, in order. */
export const STEPS = ["clean", "dependencies", "prepare", "compile", "test", "package", "publish"] as const;
export type Step = typeof STEPS[number];

/** The steps that runners fill. */
export type RunnerStep = Exclude<Step, "clean">;

/** What a hook can stand around: a step, or the whole build. */
export type Stage = Step | "build";
export type Moment = "pre" | "post" | "failed";
export type HookMethod = `${Moment}${Capitalize<Stage>}`;

export function hookMethod(moment: Moment, stage: Stage): HookMethod {
  return `${moment}${stage[0].toUpperCase()}${stage.slice(1)}` as HookMethod;
}

/** All 24, from `preBuild` to `failedPublish`. */
export const HOOK_METHODS: readonly HookMethod[] = (["build", ...STEPS] as const).flatMap((stage) =>
  (["pre", "post", "failed"] as const).map((moment) => hookMethod(moment, stage))
);

/** The steps that a build up to `last` runs. */
export function stepsUpTo(last: Step): Step[] {
  return STEPS.slice(0, STEPS.indexOf(last) + 1);
}

/** The step of that name. */
export function stepNamed(name: string): Step {
  const step = STEPS.find((step) => step === name);
  if (step) return step;
  throw new ConfigurationError(`No step named "${name}"`, { remedy: suggest(String(name), STEPS) });
}
