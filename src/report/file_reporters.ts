import { dirname, resolve } from "@std/path";
import type { Reporter } from "../api/events.ts";
import { ConfigurationError, messageOf } from "../platform/errors.ts";
import { statOf } from "../platform/file_system.ts";

export interface FileOptions {
  /** The folder from which the two paths start. Default: the current one. */
  directory?: string;
  /** A file for the summary, as JSON. It is written after a failure too. */
  summary?: string;
  /** A file for the timeline: a page if it ends in `.html`, Chrome's trace format if in `.json`. */
  report?: string;
}

/** The reporters that write files when the build ends. */
export async function fileReporters({ directory = ".", summary, report }: FileOptions): Promise<Reporter[]> {
  const reporters: Reporter[] = [];
  if (summary !== undefined) {
    const write = fileWriter(resolve(directory, summary), "--summary");
    reporters.push((event) => event.type === "build-finished" && write(JSON.stringify(event.summary, null, 2) + "\n"));
  }
  if (report !== undefined) {
    const path = resolve(directory, report);
    if (summary !== undefined && resolve(directory, summary) === path) {
      throw new ConfigurationError(`--summary and --report both name "${report}"`, {
        remedy: "Give each its own file.",
      });
    }
    reporters.push(await timelineReporter(report, fileWriter(path, "--report")));
  }
  return reporters;
}

async function timelineReporter(name: string, write: (text: string) => void): Promise<Reporter> {
  if (/\.html?$/i.test(name)) return (await import("./page/page_reporter.ts")).pageReporter(write);
  if (/\.json$/i.test(name)) return (await import("./trace.ts")).traceReporter(write);
  throw new ConfigurationError(`--report cannot tell the format of "${name}"`, {
    remedy: "End the name in .html for a page, or in .json for a Chrome trace.",
  });
}

/** Checks a path now, and writes to it later. It may be a device, such as `/dev/stdout`, so it is not replaced. */
function fileWriter(path: string, flag: string): (text: string) => void {
  const remedy = `Give ${flag} the name of a file that can be written.`;
  if (statOf(path)?.isDirectory) throw new ConfigurationError(`"${path}" is a folder`, { remedy });
  return (text) => {
    try {
      Deno.mkdirSync(dirname(path), { recursive: true });
      Deno.writeTextFileSync(path, text);
    } catch (cause) {
      throw new ConfigurationError(`Cannot write "${path}": ${messageOf(cause)}`, { remedy, cause });
    }
  };
}
