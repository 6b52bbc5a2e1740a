import type { KeyParts } from "../cache/key.ts";
import { BuildError } from "../platform/errors.ts";
import type { Build } from "./build.ts";
import { listDeliveries } from "./publish_checks.ts";
import { whyNotCached } from "./run_runner.ts";

/** Hears the parts of each key that a dry run works out. */
export type OnKey = (label: string, key: string, parts: KeyParts) => unknown;

/** Says what a build would do. It calls no hook, runs no runner and writes nothing. */
export async function dryRun(build: Build, trashed: readonly string[], onKey?: OnKey): Promise<void> {
  const { plan, recorder, caching } = build;
  for (const step of plan.steps) {
    const startMs = recorder.now();
    recorder.emit({ type: "step-started", step });
    for (const path of step === "clean" ? trashed : []) {
      recorder.log("info", `Would move ${JSON.stringify(path)} to the trash`);
    }
    for (const runner of plan.runners.filter((runner) => runner.step === step)) {
      build.signal.throwIfAborted();
      if (runner.leftOut) {
        recorder.finishRunner(runner.label, { status: "skipped", reason: runner.leftOut });
        continue;
      }
      const { cached, reason, key, parts } = await caching?.predict(runner) ??
        { cached: false, reason: whyNotCached(runner) };
      if (key && parts) await onKey?.(runner.label, key, parts);
      if (step === "publish") {
        await listDeliveries(build, runner).catch((error: unknown) => {
          if (!(error instanceof BuildError)) throw error;
          recorder.log("warn", `Cannot tell what it would send: ${error.message}`, runner.label);
        });
      }
      const result = cached
        ? { status: "cached", reason } as const
        : { status: "skipped", reason: `would run: ${reason}` } as const;
      recorder.finishRunner(runner.label, { ...result, key });
    }
    recorder.finishStep(step, "passed", startMs);
  }
}
