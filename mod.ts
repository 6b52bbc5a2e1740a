/// <reference types="./src/std.d.ts" />
/**
 * Bozo: seven steps for every project, and a clean build at the cost of an incremental one.
 *
 * A build file imports this module as `"bozo"`. A program runs a build with {@link build}.
 *
 * @module
 */

import type { Plugin as PluginOf } from "./src/api/configuration.ts";
import type { Configuration } from "./src/builtins/catalogue.ts";

/** A function that configures a build, for `bozo.plugin()`. */
export type Plugin = PluginOf<Configuration>;

export type { CommandOptions, CommandResult, GlobalParams, Params } from "./src/api/context.ts";
export type { RemoteCacheOptions } from "./src/api/definition.ts";
export type { Progress, ServerRequest } from "./src/api/events.ts";
export {
  Compilers,
  DependencyResolvers,
  Hooks,
  Packagers,
  Preparers,
  Publishers,
  TestRunners,
  Tools,
} from "./src/api/namespaces.ts";
export { Runner, type RunnerClass, type RunnerMethods } from "./src/api/runner.ts";
export type { Settings } from "./src/api/settings.ts";
export { type Step, STEPS } from "./src/api/steps.ts";
export type { SubcommandCall, SubcommandOptions } from "./src/api/subcommand.ts";
export type {
  Delivery,
  ErrorSummary,
  RunnerSummary,
  StepSummary,
  Summary,
  TestFailure,
  TestResults,
} from "./src/api/summary.ts";
export type { Version } from "./src/api/version.ts";
export type { Configuration } from "./src/builtins/catalogue.ts";
export { Download } from "./src/builtins/tools/download.ts";
export type { UrlOptions } from "./src/builtins/tools/sources.ts";
export { build, type BuildOptions } from "./src/cli/library/build.ts";
export type { GivenFacts, ProjectFacts } from "./src/kit/facts/facts.ts";
export { BuildError, ConfigurationError, ExecutionError, InterruptedError } from "./src/platform/errors.ts";
export type { Logger } from "./src/report/logger_log.ts";
