import { Runner } from "../../api/runner.ts";
import { formatDuration } from "../../platform/units.ts";

/** Logs a table of the time that each step and runner took, when the build passes or fails. */
export class Timing extends Runner {
  #logged = false;

  declare(): void {
    this.outputs();
  }

  postBuild(): void {
    const { steps, runners, durationMs } = this.buildSummary;
    const rows = steps.flatMap((step): [string, number][] => [
      [step.step, step.durationMs],
      ...runners.filter((runner) => runner.step === step.step && runner.status !== "skipped")
        .map((runner): [string, number] => [`  ${runner.label}`, runner.durationMs]),
    ]);
    rows.push(["total", durationMs]);
    const width = Math.max(...rows.map(([name]) => name.length));
    const lines = rows.map(([name, ms]) => `${name.padEnd(width)}  ${formatDuration(ms).padStart(10)}`);
    this.logInfo(["Timing", ...lines].join("\n"));
    this.#logged = true;
  }

  failedBuild(): void {
    // A later hook can still fail a build that had passed.
    if (!this.#logged) this.postBuild();
  }
}
