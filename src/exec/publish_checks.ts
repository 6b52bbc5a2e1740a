import type { PlannedRunner } from "../graph/plan.ts";
import { defines } from "../load/instances.ts";
import { BuildError, messageOf } from "../platform/errors.ts";
import type { Build } from "./build.ts";
import { Session } from "./session.ts";

/** Has a publisher say what it would send where. */
export async function listDeliveries(build: Build, { instance }: PlannedRunner): Promise<void> {
  if (!defines(instance, "deliveries")) return;
  const session = new Session(build, instance);
  const expected = build.options.dryRun ? declaredOutputs(build) : undefined;
  for (const { item, target } of await session.call(() => instance.runner.deliveries!(expected))) {
    session.reportDelivery({ item, target, state: "pending" });
  }
}

/** What the runners before the publish step say that they write. */
function declaredOutputs({ plan }: Build): string[] {
  return plan.runners.filter(({ step, leftOut }) => step !== "publish" && !leftOut)
    .flatMap(({ outputs }) => outputs.filter(({ kind }) => kind !== "report").map(({ pattern }) => pattern));
}

/** Checks every publisher before the first one sends. All are checked, so that one run shows every problem. */
export async function checkPublishers(build: Build, publishers: readonly PlannedRunner[]): Promise<void> {
  const errors: unknown[] = [];
  for (const publisher of publishers.filter(({ leftOut }) => !leftOut)) {
    const { instance, label } = publisher;
    try {
      await listDeliveries(build, publisher);
      if (defines(instance, "check")) await new Session(build, instance).call(() => instance.runner.check!());
    } catch (error) {
      build.signal.throwIfAborted();
      build.recorder.finishRunner(label, { status: "failed", reason: messageOf(error) });
      const remedy = error instanceof BuildError && error.remedy ? `\n${error.remedy}` : "";
      if (errors.push(error) > 1) build.recorder.log("error", messageOf(error) + remedy, label);
    }
  }
  if (errors.length > 0) throw errors[0];
}
