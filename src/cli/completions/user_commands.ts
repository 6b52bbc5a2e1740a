import { readSettings } from "../../load/read_settings.ts";
import { BuildError } from "../../platform/errors.ts";
import { statOf } from "../../platform/file_system.ts";
import { homeFolder } from "../../platform/user_folders.ts";
import { commandsOf } from "../added_commands.ts";
import type { Subcommand } from "../command.ts";
import { warn } from "../project_folder.ts";
import { loadQuietly } from "../scaffold/load_quietly.ts";

/**
 * The subcommands that the plugins of `~/.bozo.yml` add, which work in every folder. A project's are left out: a shell
 * asks for the script wherever it starts, and that must not run the code that happens to lie there.
 */
export async function userCommands(): Promise<Record<string, Subcommand>> {
  const env = Deno.env.toObject();
  const home = homeFolder(env);
  const { log, info, debug } = console;
  // The shell runs all that reaches standard output.
  console.log = console.info = console.debug = () => {};
  try {
    if (!home || !statOf(home) || (await readSettings(home, env, () => {})).plugins.length === 0) return {};
    return commandsOf(await loadQuietly(home, { bare: true }));
  } catch (error) {
    if (!(error instanceof BuildError)) throw error;
    warn(`The commands of your plugins are left out: ${error.message}`);
    return {};
  } finally {
    Object.assign(console, { log, info, debug });
  }
}
