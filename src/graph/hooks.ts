import type { BuildContext } from "../api/context.ts";
import { HOOK_METHODS, type HookMethod } from "../api/steps.ts";
import type { Instance } from "../load/instances.ts";
import { nearest } from "../platform/suggest.ts";

/** Whether a hook has a method now, or its `Proxy` supplies it. */
export function hasHookMethod({ runner }: Instance, method: HookMethod): boolean {
  return typeof Reflect.get(runner, method) === "function";
}

export function hookMethodsOf(hook: Instance): HookMethod[] {
  return HOOK_METHODS.filter((method) => hasHookMethod(hook, method));
}

export function warnOfIdleHooks(hooks: readonly Instance[], context: BuildContext): void {
  for (const hook of hooks) {
    if (hookMethodsOf(hook).length > 0 || hook.runner.requiredTools) continue;
    const typo = hook.settings.names.find((name) => nearest(name, HOOK_METHODS));
    const remedy = typo
      ? `Did you mean "${nearest(typo, HOOK_METHODS)}" for "${typo}"?`
      : "Give it one, such as preCompile.";
    const message =
      `The hook "${hook.state.label}" (${hook.place()}) has no hook method, so it is never called. ${remedy}`;
    context.emit({ type: "log", level: "warn", message });
  }
}
