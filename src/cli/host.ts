import type { Reporter } from "../api/events.ts";
import type { Host } from "../exec/run_build.ts";
import { attempt } from "../platform/errors.ts";
import { wiring } from "./library/wiring.ts";
import { maskConsole } from "./masked_console.ts";

const STARTED_IN = attempt(() => Deno.cwd());

/** What the command line brings to a build. With `repeats`, the process will load the build file more than once. */
export function cliHost(reporter: Reporter, { repeats = false }: { repeats?: boolean } = {}): Host {
  return {
    ...wiring({ getBuild: async () => (await import("./library/build.ts")).build, mapped: !repeats && isBozoMapped() }),
    cwd: STARTED_IN,
    onProject: ({ root }) => Deno.chdir(root),
    reporter(event): void {
      maskConsole(event);
      reporter(event);
    },
  };
}

/** Whether the import map leads `"bozo"` to the `mod` file beside this program. */
function isBozoMapped(): boolean {
  try {
    const beside = new URL("mod", Deno.mainModule).href;
    return !Deno.build.standalone && import.meta.resolve("bozo").replace(/\.[jt]s$/, "") === beside;
  } catch (error) {
    if (error instanceof TypeError) return false;
    throw error;
  }
}
