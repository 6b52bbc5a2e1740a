import type { BuildOptions } from "../api/options.ts";
import type { Declarations } from "../api/runner_state.ts";
import { type RunnerStep, type Step, stepsUpTo } from "../api/steps.ts";
import { findVersion, versionFileOf } from "../api/version.ts";
import { type CleanPatterns, cleanPatterns } from "../exec/clean/patterns.ts";
import { warnOfIdleHooks } from "../exec/hooks.ts";
import { type PlannedTool, planTools } from "../exec/tools.ts";
import { normalizePattern } from "../files/glob_pattern.ts";
import { defines, type Instance } from "../load/instances.ts";
import type { LoadedBuild } from "../load/load.ts";
import { asLoadError } from "../load/load_errors.ts";
import { BuildError, ConfigurationError } from "../platform/errors.ts";
import { suggest } from "../platform/suggest.ts";
import { Claims } from "./claims.ts";
import { labelRunners } from "./labels.ts";
import { leaveOut } from "./selection.ts";

/** A runner with its place in the build. */
export interface PlannedRunner {
  instance: Instance;
  step: RunnerStep;
  label: string;
  declarations: Declarations;
  /** Whether it has inputs and is no publisher. */
  cached: boolean;
  /** All its outputs, relative to the root. */
  outputs: { pattern: string; kind: "required" | "optional" | "report" }[];
  /** How many of the plan's runners have finished before it starts, whatever the order within its parallel group. */
  after: number;
  /** The runners that it named in `uses()`. Absent for the default: the first `after` of the plan. */
  uses?: PlannedRunner[];
  /** Why this build does not run it, if it does not. */
  leftOut?: string;
}

/** A build file that has been checked as a whole. */
export interface Plan {
  steps: Step[];
  /** Those of every step, in order: clean needs the outputs of the later ones too. */
  runners: PlannedRunner[];
  hooks: Instance[];
  tools: PlannedTool[];
  claims: Claims;
  clean: CleanPatterns;
}

/** The runners whose outputs a runner reads. */
export function usedBy(runner: PlannedRunner, plan: Pick<Plan, "runners">): PlannedRunner[] {
  return runner.uses ?? plan.runners.slice(0, runner.after);
}

/** Works out what a build will do, and refuses it, before anything is deleted, if that cannot work. */
export async function planBuild(loaded: LoadedBuild, options: BuildOptions): Promise<Plan> {
  const { root, instances, context } = loaded;
  const steps = stepsUpTo(options.step);
  if (versionFileOf(root)) findVersion(root, loaded.definition.version);
  const labelled = labelRunners(instances);
  const hooks = instances.filter(({ kind }) => kind === "hook");
  warnOfIdleHooks(hooks, context);
  const tools = await planTools(loaded, { check: steps.includes("dependencies") });
  for (const instance of new Set([...labelled, ...hooks, ...tools.flatMap(({ instance }) => instance ?? [])])) {
    const needed = instance.kind === "hook" ||
      steps.includes(instance.kind === "tool" ? "dependencies" : instance.kind);
    await declare(instance, loaded, needed);
  }
  const runners: PlannedRunner[] = [];
  for (const instance of labelled) runners.push(place(instance, runners, root));
  const plan = { steps, runners, hooks, tools, claims: new Claims(loaded, runners), clean: cleanPatterns(loaded) };
  leaveOut(plan, options);
  return plan;
}

/** A runner of a later step need not be able to declare itself: a build that does not package needs no version. */
async function declare(instance: Instance, loaded: LoadedBuild, needed: boolean): Promise<void> {
  instance.state.phase = "declaring";
  try {
    if (defines(instance, "declare")) await instance.runner.declare!();
  } catch (error) {
    if (needed || !(error instanceof BuildError)) {
      throw asLoadError(error, instance.place() ?? loaded.file, []);
    }
  } finally {
    instance.state.phase = "planned";
  }
}

function place(instance: Instance, earlier: readonly PlannedRunner[], root: string): PlannedRunner {
  const { label, declarations } = instance.state;
  const step = instance.kind as RunnerStep;
  const previous = earlier.at(-1);
  const together = instance.group !== undefined && previous?.step === step &&
    previous.instance.group === instance.group;
  const outputs = ([
    ["required", declarations.outputs ?? []],
    ["optional", declarations.optionalOutputs],
    ["report", declarations.reportOutputs],
  ] as const).flatMap(([kind, patterns]) =>
    patterns.map((pattern) => ({ pattern: normalizePattern(root, pattern), kind }))
  );
  const uses = declarations.uses?.map((name) => {
    const used = earlier.find((runner) => runner.label === name);
    if (used) return used;
    throw new ConfigurationError(`"${label}" uses "${name}", but no earlier runner has that label`, {
      place: instance.place(),
      remedy: suggest(name, earlier.map((runner) => runner.label)),
    });
  });
  const cached = step !== "publish" && declarations.inputs.length + declarations.ownInputs.length > 0;
  return {
    instance,
    step,
    label,
    declarations,
    cached,
    outputs,
    after: together ? previous.after : earlier.length,
    uses,
  };
}
