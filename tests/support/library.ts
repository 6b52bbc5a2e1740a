import { build } from "../../mod.ts";

/** Builds a `Project` in this process. The result has the summary's members, the log's lines, and each status by label. */
export async function buildInProcess(project, options = {}, run = build) {
  const lines = [];
  const logger = Object.fromEntries(
    ["debug", "info", "warn", "error", "critical"].map((
      level,
    ) => [level, (message) => lines.push(`${level}: ${message}`)]),
  );
  const env = {
    ...Object.fromEntries(Object.keys(Deno.env.toObject()).map((name) => [name, undefined])),
    ...project.env,
    ...options.env,
  };
  const summary = await run({ directory: project.root, step: "test", logger, ...options, env });
  const byLabel = (field) => Object.fromEntries(summary.runners.map((runner) => [runner.label, runner[field]]));
  // The default step stands for "all that there is", so a test need not register a test runner.
  const isIdle = (line) => !options.step && line.startsWith(`warn: ${summary.nothingToDo}`);
  const warnings = lines.filter((line) => line.startsWith("warn: ") && !isIdle(line));
  return { ...summary, lines, warnings, statuses: byLabel("status"), reasons: byLabel("reason"), keys: byLabel("key") };
}
