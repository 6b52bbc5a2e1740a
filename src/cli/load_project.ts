import { join } from "@std/path";
import type { BuildOptions } from "../api/options.ts";
import { Recorder } from "../exec/recorder.ts";
import { findProject, requireProject } from "../load/find_build_file.ts";
import { loadBuild, type LoadedBuild, type LoadTarget } from "../load/load.ts";
import type { Invocation } from "./arguments.ts";
import { cliHost } from "./host.ts";
import { warn } from "./project_folder.ts";

/** Loads the project's build file for a subcommand, and makes its root the current folder. It runs no runner. */
export function loadProject(invocation: Invocation): Promise<LoadedBuild> {
  const options = invocation.buildOptions("publish");
  return load(requireProject(options), options);
}

/** Like {@link loadProject}. Where there is no build file, the plugins of the settings configure the current folder. */
export async function loadProjectOrFolder(invocation: Invocation): Promise<LoadedBuild> {
  const options = invocation.buildOptions("publish");
  const project = findProject(options);
  if (project) return await load(project, options);
  const root = Deno.realPathSync(options.directory ?? ".");
  return await load({ root, file: join(root, "bozorc.ts"), bare: true }, options);
}

async function load(project: LoadTarget, options: BuildOptions): Promise<LoadedBuild> {
  const host = cliHost((event) => event.type === "log" && event.level !== "debug" ? warn(event.message) : undefined);
  host.onProject?.(project);
  const recorder = new Recorder(host.reporter, options);
  return await loadBuild(project, options, host, recorder).catch((error: unknown) => {
    // This masks the secrets in it.
    recorder.fail(error);
    throw error;
  });
}
