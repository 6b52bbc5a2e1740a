import type { Settings } from "../api/settings.ts";
import { findProject } from "../load/find_build_file.ts";
import { readSettings } from "../load/read_settings.ts";
import { print } from "../platform/stdio.ts";
import type { Invocation } from "./arguments.ts";

export function say(line: string): void {
  print("stdout", printable(line) + "\n");
}

export function warn(message: string): void {
  print("stderr", `warning: ${message}\n`);
}

/** The project's folder and settings, without running its build file. Where there is none, the current folder's. */
export async function projectFolder(invocation: Invocation): Promise<{ root: string; settings: Settings }> {
  const options = invocation.buildOptions("clean");
  const root = findProject(options)?.root ?? Deno.realPathSync(options.directory ?? ".");
  return { root, settings: await readSettings(root, Deno.env.toObject(), warn) };
}

/** Text from a project's files, without the control characters that a terminal would obey. */
export function printable(text: string): string {
  return text.replace(/(?!\t)\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`);
}
