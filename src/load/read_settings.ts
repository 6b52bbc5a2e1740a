import { join } from "@std/path";
import type { Settings } from "../api/settings.ts";
import { fileNamed } from "../files/named_files.ts";
import { homeFolder } from "../platform/user_folders.ts";

/** Reads the settings. Every build does, so the YAML parser is loaded only if there is a file for it. */
export async function readSettings(
  root: string,
  env: Readonly<Record<string, string | undefined>>,
  warn: (message: string) => void,
): Promise<Settings> {
  const home = homeFolder(env);
  const [user, project] = [home, root].map((folder) => {
    const name = folder && fileNamed(folder, ".bozo.yml", ".bozo.yaml");
    return name ? join(folder, name) : undefined;
  });
  const defaults = { exclude: [], templates: home && join(home, ".bozo", "templates"), cache: {}, plugins: [] };
  if (!user && !project) return defaults;
  return (await import("./settings_files.ts")).overlaySettings(defaults, { user, project, home }, warn);
}
