/// <reference types="./src/std.d.ts" />
/**
 * Bozo: seven steps for every project, and a clean build at the cost of an incremental one.
 *
 * A build file imports this module as `"bozo"`. A program runs a build with {@link build}.
 *
 * @module
 */

export { build, type BuildOptions } from "./src/cli/library/build.ts";
export * from "./src/cli/library/exports.ts";
