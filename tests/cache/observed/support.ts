import { assert } from "@std/assert";
import { bozorc } from "../../support/project.ts";
import { projectWith } from "../support.ts";

/** A compiler that runs a shell line and declares nothing. `more` is a chain of further settings. */
export function shell(line, { label = "make", step = "compile", more = "" } = {}) {
  return `bozo.${step}With("command", (c) => c.label("${label}").shell(${JSON.stringify(line)})${more});`;
}

export function observing(...runners) {
  return bozorc(["bozo.observe();", ...runners].join("\n"));
}

/** A project that observes these runners, and whose `build()` runs in this process. */
export function observed(runners, files = {}, top = "") {
  return projectWith(["bozo.observe();", runners].flat().join("\n"), files, top);
}

/** `cached`, or else why the runner ran. */
export async function outcomeOf(project, options = {}, label = "make") {
  const { statuses, reasons } = await project.build(options);
  return statuses[label] === "cached" ? "cached" : reasons[label];
}

/** Runs the real program, which must store every result, and gives the labels of the runners that were no hits. */
export async function runnersThatRan(project, ...args) {
  const run = await project.bozo(...args);
  assert(!run.stderr.includes("not stored"), run.output);
  return Object.keys(run.statuses).filter((label) => run.statusOf(label) === "ran");
}

export const FIRST_RUN = "it has no stored result yet";
