import type { LogLevel, Reporter } from "../api/events.ts";
import { formatDuration } from "../platform/units.ts";
import { createStyle } from "./style.ts";
import { failureReport, runnerText, verdictText } from "./wording.ts";

/** The shape of `@std/log`'s `Logger`. */
export type Logger = Record<LogLevel, (message: string) => unknown>;

/** A build as calls to a logger, which chooses the levels that it shows. Commands' output is `info`, line by line. */
export function loggerLog(logger: Logger): Reporter {
  const style = createStyle(false);
  let dryRun = false;
  return (event) => {
    switch (event.type) {
      case "build-started":
        return void (dryRun = event.dryRun);
      case "step-started":
        return logger.debug(`▸ ${event.step}`);
      case "step-finished":
        if (event.result.empty) return logger.info(`${event.result.step} had no runner`);
        return logger.info(`${event.result.step} ${event.result.status} in ${formatDuration(event.result.durationMs)}`);
      case "runner-started":
        return logger.info(`▸ ${event.label} runs: ${event.reason}`);
      case "runner-finished":
        return logger.info(runnerText(event.result, style, dryRun));
      case "command-started":
        return logger.info(`${event.tool} $ ${event.command}`);
      case "output":
        return event.text.replace(/\r?\n$/, "").split(/\r?\n/).forEach((line) => logger.info(line));
      case "log":
        return logger[event.level](event.message);
      case "build-finished":
        logger.info(verdictText(event.summary, style));
        if (event.summary.error) logger.error(failureReport(event.summary, style));
    }
  };
}
