import { join } from "@std/path";
import { convertJest, JEST_REPORT } from "./jest_report.ts";

/** A test framework that takes its orders as arguments at the end of a script. `results` is the folder for reports. */
export interface Framework {
  /** Arguments that make it write JUnit XML, or what `convert` turns into that. */
  report(results: string, flags: readonly string[]): string[];
  filter(pattern: string): string[];
  coverage?(results: string): string[];
  /** Arguments that every run needs. */
  always?: string[];
  /** What goes before a list of files. */
  files: string[];
  convert?(results: string, folder: string): void;
}

/** A script that names an output file has a use for it, and a second reporter could write over it. */
const OUTPUT_FILE = /^--output-?file/i;

const VITEST: Framework = {
  report(results, flags): string[] {
    if (has(flags, OUTPUT_FILE)) return [];
    const shown = has(flags, /^--reporter/) ? [] : ["--reporter=default"];
    return [...shown, "--reporter=junit", `--outputFile.junit=${join(results, "junit.xml")}`];
  },
  filter: (pattern) => [`--testNamePattern=${pattern}`],
  coverage: (results) => [
    "--coverage.enabled",
    "--coverage.reporter=cobertura",
    `--coverage.reportsDirectory=${join(results, "coverage")}`,
  ],
  files: [],
};

const JEST: Framework = {
  report: (results, flags) =>
    has(flags, OUTPUT_FILE) ? [] : ["--json", `--outputFile=${join(results, JEST_REPORT)}`, "--testLocationInResults"],
  filter: (pattern) => [`--testNamePattern=${pattern}`],
  coverage: (results) => ["--coverage", "--coverageReporters=cobertura", `--coverageDirectory=${results}`],
  files: ["--runTestsByPath"],
  convert: convertJest,
};

const MOCHA: Framework = {
  // Mocha takes one reporter only.
  report: (results, flags) =>
    has(flags, /^(-R|--reporter)/)
      ? ["--fail-zero"]
      : ["--reporter=xunit", `--reporter-option=output=${join(results, "junit.xml")}`],
  filter: (pattern) => [`--grep=${pattern}`],
  files: [],
};

const FRAMEWORKS = new Map([
  ["vitest", VITEST],
  ["jest", JEST],
  ["mocha", MOCHA],
  // Unless it is told so or sees the variable CI, it watches for changes and never ends.
  ["react-scripts", { ...JEST, always: ["--watchAll=false"] }],
]);

/** What may stand before the framework's name in a command, and hands on the arguments after it. */
const WRAPPER = /^(\w+=.*|-.*|npx|cross-env|c8|nyc|node)$/;

/** The framework that a command calls, if bozo knows it, and the flags that are its own and not a wrapper's. */
export function frameworkOf(words: readonly string[]): { framework: Framework; flags: string[] } | undefined {
  const at = words.findIndex((word) => !WRAPPER.test(word));
  const framework = FRAMEWORKS.get(words[at]?.replace(/^.*\/|\.[cm]?js$/g, ""));
  return framework && { framework, flags: words.slice(at + 1) };
}

function has(flags: readonly string[], flag: RegExp): boolean {
  return flags.some((word) => flag.test(word));
}
