import type { Step } from "../api/steps.ts";
import type { Invocation } from "./arguments.ts";
import type { Flag } from "./flags.ts";

/** What a file in `commands/` exports. */
export interface CommandModule {
  /** Its flags, besides the common ones. */
  flags: readonly Flag[];
  /** Returns the exit code. A user's mistake is thrown as a `ConfigurationError`. */
  run(invocation: Invocation): number | Promise<number>;
}

export interface Subcommand {
  /** What follows its name in help. */
  usage?: string;
  description: string;
  /** Whether a build file's command of the same name is run instead, as one that is older than this may have it. */
  yields?: boolean;
  load(): Promise<CommandModule>;
}

export const STEP_DESCRIPTIONS: Readonly<Record<Step, string>> = {
  clean: "Remove build/, temp/, dist/ and every declared output",
  dependencies: "Retrieve tools and resolve dependencies",
  prepare: "Generate what compiling needs",
  compile: "Compile",
  test: "Run the tests",
  package: "Make the packages",
  publish: "Publish the packages",
};
