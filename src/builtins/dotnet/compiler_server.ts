import { join } from "@std/path";
import type { Runner } from "../../api/runner.ts";
import { statOf } from "../../platform/file_system.ts";
import { dotnet, sdkFolder } from "./sdk.ts";

/**
 * Runs builds with a compiler server of their own, and stops it afterwards. Without a server each project would start
 * the compiler anew; the user's shared one would linger, with the analyzers of an earlier build still loaded.
 */
export async function withCompilerServer(runner: Runner, work: (args: string[]) => Promise<void>): Promise<void> {
  const server = await serverProgram(runner);
  const pipe = `bozo-${crypto.randomUUID().slice(0, 13)}`;
  try {
    await work([server ? `-p:SharedCompilationId=${pipe}` : "-p:UseSharedCompilation=false"]);
  } finally {
    // An interrupt has ended the server along with the command that started it.
    if (server && !runner.abortSignal.aborted) {
      await dotnet(runner, ["exec", server, "-shutdown", `-pipename:${pipe}`], { capture: true, allowFailure: true });
    }
  }
}

async function serverProgram(runner: Runner): Promise<string | undefined> {
  const sdk = await sdkFolder(runner);
  const program = sdk && join(sdk, "Roslyn", "bincore", "VBCSCompiler.dll");
  return program && statOf(program) ? program : undefined;
}
