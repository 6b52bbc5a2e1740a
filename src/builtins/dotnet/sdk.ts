import { dirname, join } from "@std/path";
import type { CommandOptions } from "../../api/context.ts";
import type { Runner } from "../../api/runner.ts";
import { readJsonObject } from "../../formats/json.ts";
import { BuildError } from "../../platform/errors.ts";
import { entriesOf, relativeTo } from "../../platform/file_system.ts";
import { findProgram } from "../../platform/programs.ts";
import { fileAbove } from "./paths.ts";

const INSTALL = "Install the .NET SDK from https://dot.net/download, or add the folder of its dotnet program to PATH.";

/** No MSBuild process may outlive its command: it would carry one build's variables and loaded tasks into the next. */
const NO_SERVERS = { MSBUILDDISABLENODEREUSE: "1", DOTNET_CLI_USE_MSBUILD_SERVER: "0", MSBUILDUSESERVER: "0" };
const QUIET = {
  DOTNET_NOLOGO: "1",
  DOTNET_CLI_TELEMETRY_OPTOUT: "1",
  DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE: "true",
  MSBUILDTERMINALLOGGER: "off",
};

/** Runs `dotnet` with these arguments. */
export async function dotnet(
  runner: Runner,
  args: readonly string[],
  options: CommandOptions = {},
): Promise<string> {
  const quiet = Object.entries(QUIET).filter(([name]) => !(name in runner.env));
  const env = { ...Object.fromEntries(quiet), ...NO_SERVERS, ...options.env };
  return (await runner.executeCommand("dotnet", ["dotnet", ...args], { ...options, env, install: INSTALL })).stdout;
}

/** What the `global.json` that governs the root holds. */
export function globalJson(root: string): Record<string, unknown> {
  const file = fileAbove(root, "global.json");
  return file && readJsonObject(file) || {};
}

/** Text that changes with the SDKs, runtimes and workloads that are installed. As a rule it starts no process. */
export async function installedSdks(runner: Runner): Promise<string> {
  const home = plainInstallation(runner);
  if (!home) return await chosenVersion(runner) + await dotnet(runner, ["--list-runtimes"], { capture: true });
  const parents = ["shared", "packs"].flatMap((kind) => foldersIn(join(home, kind)).map((name) => `${kind}/${name}`));
  return ["sdk", ...parents].map((folder) => `${folder}: ${foldersIn(join(home, folder))}`).join("\n");
}

/** Refuses a `global.json` that asks for an SDK which is not there. */
export async function checkSdk(runner: Runner): Promise<void> {
  if (globalJson(runner.root).sdk) await chosenVersion(runner);
}

/** The folder of the SDK that `dotnet` chooses in the root. */
export async function sdkFolder(runner: Runner): Promise<string | undefined> {
  const home = plainInstallation(runner);
  const versions = home ? foldersIn(join(home, "sdk")) : [];
  const version = versions.length === 1 ? versions[0] : await chosenVersion(runner);
  if (home) return join(home, "sdk", version);
  const listed = await dotnet(runner, ["--list-sdks"], { capture: true });
  const sdks = new RegExp(`^${RegExp.escape(version)} \\[(.*)\\]`, "m").exec(listed)?.[1];
  return sdks && join(sdks, version);
}

/** The folder of `dotnet`, unless that is a version manager's shim or `global.json` sends it elsewhere. */
function plainInstallation({ env, root }: Runner): string | undefined {
  const program = findProgram("dotnet", env, root);
  const home = program && dirname(Deno.realPathSync(program));
  const redirected = "paths" in Object(globalJson(root).sdk);
  return home && !redirected && foldersIn(join(home, "sdk")).length > 0 ? home : undefined;
}

/** The version of the SDK that `dotnet` chooses in the root. */
async function chosenVersion(runner: Runner): Promise<string> {
  const answer = (await dotnet(runner, ["--version"], { capture: true, allowFailure: true })).trim();
  if (/^\d\S+$/.test(answer)) return answer;
  const installed = (await dotnet(runner, ["--list-sdks"], { capture: true, allowFailure: true })).match(/^\d\S+/gm);
  const wanted: unknown = Object(globalJson(runner.root).sdk).version;
  if (!wanted || !installed) throw new BuildError("dotnet is installed, but without an SDK", { remedy: INSTALL });
  throw new BuildError(`global.json asks for the .NET SDK ${wanted}, which is not installed`, {
    place: relativeTo(runner.root, fileAbove(runner.root, "global.json")!),
    remedy: `Install it from https://dot.net/download, or ask for one that is there: ${installed.join(", ")}.`,
  });
}

function foldersIn(folder: string): string[] {
  return entriesOf(folder).filter(({ isFile }) => !isFile).map(({ name }) => name);
}
