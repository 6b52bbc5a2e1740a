import { dirname, join } from "@std/path";
import { defines } from "../load/instances.ts";
import { lstatOf } from "../platform/file_system.ts";
import type { Build } from "./build.ts";
import { Session } from "./session.ts";

/** Checks the packagers that this build reaches, before anything is compiled. By then the hooks have set the version. */
export async function checkPackagers(build: Build): Promise<void> {
  if (!build.plan.steps.includes("package")) return;
  if (build.plan.runners.some(({ step, leftOut }) => step === "package" && !leftOut)) await warnOfSubmodules(build);
  for (const { step, leftOut, instance } of build.plan.runners) {
    if (step !== "package" || leftOut || !defines(instance, "check")) continue;
    await new Session(build, instance).call(() => instance.runner.check!());
  }
}

/** Only a tool such as npm or RubyGems knows which files it packs, and it packs an empty submodule without a word. */
async function warnOfSubmodules({ loaded: { root, context }, recorder }: Build): Promise<void> {
  if (!hasSubmodules(root)) return;
  const { missingSubmodules, missingWarning } = await import("../files/submodules.ts");
  const missing = await missingSubmodules(root, { exclude: context.configuration.settings.exclude, env: context.env });
  if (missing.length > 0) recorder.log("warn", missingWarning(missing, "a package may lack files"));
}

/** Spares most builds the question to git. */
function hasSubmodules(folder: string): boolean {
  if (lstatOf(join(folder, ".gitmodules"))) return true;
  return !lstatOf(join(folder, ".git")) && dirname(folder) !== folder && hasSubmodules(dirname(folder));
}
