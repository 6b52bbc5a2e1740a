import type { Step } from "../api/steps.ts";
import { fileNamed, MANIFEST_NAME } from "../files/named_files.ts";
import type { Build } from "./build.ts";
import { callFailedHooks, callHooks } from "./hooks.ts";
import { checkPackagers } from "./package_checks.ts";
import { checkPublishers } from "./publish_checks.ts";
import { runRunners } from "./schedule.ts";
import { retrieveTools } from "./tools.ts";

/** Runs the plan's steps, each between its hooks. */
export async function runSteps(build: Build): Promise<void> {
  try {
    await callHooks(build, "pre", "build");
    for (const step of build.plan.steps) await runStep(build, step);
    build.caching?.lingering.moveAll();
    await callHooks(build, "post", "build");
  } catch (error) {
    build.recorder.fail(error);
    await callFailedHooks(build, "build", error);
    throw error;
  }
}

async function runStep(build: Build, step: Step): Promise<void> {
  const { recorder, plan } = build;
  const runners = plan.runners.filter((runner) => runner.step === step);
  const startMs = recorder.now();
  recorder.emit({ type: "step-started", step });
  try {
    await callHooks(build, "pre", step);
    if (step === "clean") await build.cleaner.clean(build.caching?.stash);
    if (step === "dependencies") await retrieveTools(build);
    if (step === "compile") await checkPackagers(build);
    if (step === "package") await checkManifest(build);
    if (step === "publish") await checkPublishers(build, runners);
    await runRunners(build, runners);
    await callHooks(build, "post", step);
  } catch (error) {
    recorder.blame(error, { step });
    recorder.fail(error);
    await callFailedHooks(build, step, error);
    recorder.finishStep(step, "failed", startMs);
    throw error;
  }
  recorder.finishStep(step, "passed", startMs);
}

async function checkManifest({ loaded: { root, context }, plan, caching }: Build): Promise<void> {
  if (!fileNamed(root, MANIFEST_NAME)) return;
  caching?.lingering.moveAll();
  const { requireCurrentManifest } = await import("../kit/checks/manifest_check.ts");
  const { exclude } = context.configuration.settings;
  await requireCurrentManifest(root, {
    exclude,
    env: context.env,
    isOutput: (path) => plan.claims.globs.matches(path),
  });
}
