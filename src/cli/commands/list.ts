import { hookMethod, type Stage, STEPS } from "../../api/steps.ts";
import { hookMethodsOf, warnOfIdleHooks } from "../../graph/hooks.ts";
import { labelRunners } from "../../graph/labels.ts";
import { planTools } from "../../graph/tools.ts";
import type { Instance } from "../../load/instances.ts";
import { print } from "../../platform/stdio.ts";
import type { Invocation } from "../arguments.ts";
import { type Flag, SETUP_FLAGS } from "../flags.ts";
import { loadProject } from "../load_project.ts";

export const flags: readonly Flag[] = SETUP_FLAGS;

/** `bozo list`. */
export async function run(invocation: Invocation): Promise<number> {
  invocation.atMost(0);
  const loaded = await loadProject(invocation);
  const runners = labelRunners(loaded.instances);
  const hooks = loaded.instances.filter(({ kind }) => kind === "hook");
  const tools = await planTools(loaded, { check: false });
  warnOfIdleHooks(hooks, loaded.context);
  const lines = STEPS.flatMap((step) => [
    step,
    ...step === "dependencies" ? tools.map(({ name }) => `  tool ${name}`) : [],
    ...runners.filter(({ kind }) => kind === step).map(runnerLine),
    ...hookLines(hooks, step),
  ]);
  const section = (title: string, items: string[]): string[] => items.length > 0 ? [title, ...items] : [];
  const commands = [...loaded.definition.subcommands].map(([name, { description }]) =>
    `  ${name}  ${description ?? ""}`.trimEnd()
  );
  lines.push(
    ...section("around the whole build", hookLines(hooks, "build")),
    ...section("commands from plugins", commands),
  );
  print("stdout", lines.join("\n") + "\n");
  return 0;
}

function runnerLine({ state: { label }, identifier, group }: Instance): string {
  const notes = [...label === identifier ? [] : [identifier], ...group === undefined ? [] : ["parallel"]];
  return `  ${label}${notes.length > 0 ? ` (${notes.join(", ")})` : ""}`;
}

function hookLines(hooks: readonly Instance[], stage: Stage): string[] {
  return hooks.flatMap((hook) => {
    const moments = (["pre", "post", "failed"] as const).filter((moment) =>
      hookMethodsOf(hook).includes(hookMethod(moment, stage))
    );
    return moments.length > 0 ? `  hook ${hook.state.label} (${moments.join(", ")})` : [];
  });
}
