import type { Reporter } from "../../api/events.ts";
import { stepNamed, STEPS } from "../../api/steps.ts";
import { type Host, runBuild } from "../../exec/run_build.ts";
import { ConfigurationError, exitCodeOf } from "../../platform/errors.ts";
import { createReporter } from "../../report/reporters.ts";
import type { Invocation } from "../arguments.ts";
import { BUILD_FLAGS, type Flag } from "../flags.ts";
import { cliHost } from "../host.ts";
import { interruptSignal } from "../interrupts.ts";
import type { BuildOptions } from "../library/build.ts";

export const flags: readonly Flag[] = BUILD_FLAGS;

/** `bozo <step>`. */
export async function run(invocation: Invocation): Promise<number> {
  if (STEPS.some((step) => step === invocation.words[0])) {
    throw new ConfigurationError(`"${invocation.name}" and "${invocation.words[0]}" are both steps`, {
      remedy: "Name only the last one: a step runs all those before it.",
    });
  }
  invocation.atMost(0);
  const options = { ...invocation.buildOptions(stepNamed(invocation.name)), signal: interruptSignal() };
  if (invocation.has("watch")) return await (await import("../watch/watch.ts")).watch(options);
  return await buildForExitCode(options, cliHost(await createReporter(options, Deno.env.toObject())));
}

/** Runs a build whose failure the host's reporter shows. Only a failure of that reporter itself is thrown. */
export async function buildForExitCode(options: BuildOptions, host: Host): Promise<number> {
  let reported = false;
  const reporter: Reporter = (event) => {
    host.reporter(event);
    reported = event.type === "build-finished" || reported;
  };
  try {
    await runBuild(options, { ...host, reporter });
    return 0;
  } catch (error) {
    if (!reported) throw error;
    return exitCodeOf(error);
  }
}
