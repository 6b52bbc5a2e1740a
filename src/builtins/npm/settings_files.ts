import { join } from "@std/path";
import type { Runner } from "../../api/runner.ts";
import { readText } from "../../formats/text.ts";

export const SETTINGS_FILES: readonly string[] = [".npmrc", ".yarnrc", ".yarnrc.yml"];

/** The variables that the settings in these folders and the user's own name as `${NAME}`: tokens, as a rule. */
export function variablesInSettings({ root, env }: Runner, folders: readonly string[]): string[] {
  const places = [...folders.map((folder) => join(root, folder)), env.HOME ?? env.USERPROFILE];
  const files = places.flatMap((place) => place ? SETTINGS_FILES.map((name) => join(place, name)) : []);
  const texts = [...files, env.NPM_CONFIG_USERCONFIG, env.npm_config_userconfig].map((file) => file && readText(file));
  return texts.join("\n").match(/(?<=\$\{)\w+/g) ?? [];
}
