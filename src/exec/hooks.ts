import type { BuildContext } from "../api/context.ts";
import { HOOK_METHODS, type HookMethod, hookMethod, type Stage } from "../api/steps.ts";
import type { Instance } from "../load/instances.ts";
import { messageOf } from "../platform/errors.ts";
import { nearest } from "../platform/suggest.ts";
import type { Build } from "./build.ts";
import { withRetries } from "./retries.ts";
import { Session } from "./session.ts";

/** The hook methods that a hook has, or that its `Proxy` supplies. */
export function hookMethodsOf(hook: Instance): HookMethod[] {
  return HOOK_METHODS.filter((method) => typeof Reflect.get(hook.runner, method) === "function");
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

/** Calls the `pre` or `post` hooks of a stage, in order. The first error ends the build. */
export async function callHooks(build: Build, moment: "pre" | "post", stage: Stage): Promise<void> {
  build.signal.throwIfAborted();
  for (const hook of build.plan.hooks) await callHook(build, hook, hookMethod(moment, stage), []);
}

/** Calls every `failed` hook of a stage. They run after an interrupt too, and their errors are only reported. */
export async function callFailedHooks(build: Build, stage: Stage, error: unknown): Promise<void> {
  const method = hookMethod("failed", stage);
  for (const hook of build.plan.hooks) {
    try {
      await callHook({ ...build, signal: new AbortController().signal }, hook, method, [error]);
    } catch (second) {
      build.recorder.log("error", `${method} failed too: ${messageOf(second)}`, hook.state.label);
    }
  }
}

async function callHook(build: Build, hook: Instance, name: HookMethod, args: unknown[]): Promise<void> {
  const method: unknown = Reflect.get(hook.runner, name);
  if (typeof method !== "function") return;
  if (hook.state.declarations.outputs?.length !== 0 || !hook.builtIn) await build.cleaner.beforeWrites();
  try {
    await withRetries(build, hook, () => new Session(build, hook).call(() => method.apply(hook.runner, args)));
  } finally {
    if (hook.state.declarations.outputs?.length !== 0) build.caching?.noteChanges();
  }
}
