import { type BuildOptions, shardOf } from "../api/options.ts";
import { baseOf, normalizePattern } from "../files/glob_pattern.ts";
import { ConfigurationError } from "../platform/errors.ts";
import { suggest } from "../platform/suggest.ts";
import type { Plan, PlannedRunner } from "./plan.ts";

/** Marks the runners that `--only` or `--shard` leave out. */
export function leaveOut(plan: Plan, { only, shard }: BuildOptions): void {
  if (only !== undefined) keepOnly(plan, only);
  if (shard !== undefined) keepShard(plan, shard);
}

function keepOnly({ runners, steps }: Plan, label: string): void {
  const chosen = runners.find((runner) => runner.label === label);
  if (!chosen) {
    throw new ConfigurationError(`No runner has the label "${label}"`, {
      remedy: `${suggest(label, runners.map((runner) => runner.label))} "bozo list" shows them.`,
    });
  }
  if (!steps.includes(chosen.step)) {
    throw new ConfigurationError(`"${label}" belongs to the ${chosen.step} step, which this build does not reach`, {
      remedy: `Run: bozo ${chosen.step} --only ${label}`,
    });
  }
  // Nothing leaves untested: a publisher needs every runner before its step.
  const gives = (runner: PlannedRunner): boolean =>
    runner.step === "test"
      ? chosen.step === "publish" || runner.outputs.some(({ kind }) => kind !== "report")
      : runner.step !== "publish";
  const needed = new Set([chosen, ...runners.slice(0, chosen.after).filter(({ step }) => step === "dependencies")]);
  for (const runner of needed) {
    for (const used of runner.uses ?? runners.slice(0, runner.after).filter(gives)) needed.add(used);
  }
  for (const runner of runners) if (!needed.has(runner)) runner.leftOut = `"${label}" does not need it`;
}

/** The test runners that one cannot run without: those that it `uses()`, or whose outputs it names as inputs. */
export function testsNeededBy(runner: PlannedRunner, { claims }: Pick<Plan, "claims">): PlannedRunner[] {
  const { inputs, ownInputs } = runner.declarations;
  const named = [...inputs, ...ownInputs].filter((pattern) => !pattern.startsWith("!"))
    .flatMap((pattern) => claims.covering(baseOf(normalizePattern(runner.instance.state.context.root, pattern))));
  return [...runner.uses ?? [], ...named.map(({ owner }) => owner)]
    .filter((other) => other.step === "test" && other !== runner);
}

/**
 * Deals the test runners out, keeping together those that need each other. It goes by their labels alone: recorded
 * times differ between agents, and so does the order of a build file that lists a folder.
 */
function keepShard(plan: Plan, shard: string): void {
  const { index, count } = shardOf(shard);
  const tests = plan.runners.filter(({ step }) => step === "test").sort((a, b) => a.label < b.label ? -1 : 1);
  const groupOf = new Map(tests.map((runner) => [runner, new Set([runner])]));
  for (const runner of tests) {
    for (const needed of testsNeededBy(runner, plan)) {
      const joined = groupOf.get(runner)!.union(groupOf.get(needed)!);
      for (const member of joined) groupOf.set(member, joined);
    }
  }
  const groups = [...new Set(groupOf.values())].sort((a, b) => b.size - a.size);
  const loads = new Array<number>(Math.min(count, groups.length)).fill(0);
  for (const group of groups) {
    const share = loads.indexOf(Math.min(...loads)) + 1;
    loads[share - 1] += group.size;
    if (share !== index) { for (const runner of group) runner.leftOut = `it belongs to shard ${share}/${count}`; }
  }
}
