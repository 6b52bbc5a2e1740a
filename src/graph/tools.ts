import { resolve } from "@std/path";
import { lookupName } from "../api/namespaces.ts";
import { requireStrings } from "../api/setting_values.ts";
import { defines, type Instance } from "../load/instances.ts";
import type { LoadedBuild } from "../load/load.ts";
import { asLoadError } from "../load/load_errors.ts";
import { ConfigurationError } from "../platform/errors.ts";
import { statOf } from "../platform/file_system.ts";
import { nearest } from "../platform/suggest.ts";

export const TOOLS_FOLDER = "build/tools";

/** A required tool, which a class retrieves or which is copied from a folder. */
export interface Tool {
  name: string;
  instance?: Instance;
  source?: string;
}

/** Each tool that anything requires, once, after the tools that it requires itself. `check` looks for the folders. */
export async function planTools(loaded: LoadedBuild, { check }: { check: boolean }): Promise<Tool[]> {
  const { instances, classes } = loaded;
  const registered = instances.filter(({ kind }) => kind === "tool");
  const twin = registered.find((tool, i) =>
    registered.slice(0, i).some(({ state }) => lookupName(state.label) === lookupName(tool.state.label)) &&
    !tool.settings.isEmpty
  );
  if (twin) {
    throw new ConfigurationError(`Two tools are named "${twin.state.label}"`, {
      place: twin.place(),
      remedy: 'Name each with label("…").',
    });
  }
  const planned: Tool[] = [];
  const seen = new Set<string>();

  async function add(name: string, by: Instance): Promise<void> {
    if (seen.has(lookupName(name))) return;
    seen.add(lookupName(name));
    if (/[\\/]|^\.+$/.test(name)) {
      throw new ConfigurationError(`"${name}" cannot be a tool's name`, { remedy: "Use a plain name, not a path." });
    }
    let instance = registered.find(({ state }) => lookupName(state.label) === lookupName(name));
    if (!instance) await classes.load("tool", name);
    if (!instance && classes.find("tool", name)) {
      instance = classes.construct({ kind: "tool", subject: name }, by.place);
      instance.settings.close();
    }
    if (instance) await addRequiredBy(instance);
    planned.push(instance ? { name, instance } : { name, source: check ? folderOf(name, by, loaded) : undefined });
  }

  async function addRequiredBy(instance: Instance): Promise<void> {
    if (!defines(instance, "requiredTools")) return;
    const names = await instance.runner.requiredTools!() ?? [];
    for (const name of requireStrings("requiredTools", [names])) await add(name, instance);
  }

  for (const instance of [...registered, ...instances]) {
    try {
      await (instance.kind === "tool" ? add(instance.state.label, instance) : addRequiredBy(instance));
    } catch (error) {
      throw asLoadError(error, loaded.modules.placeOf(error) ?? instance.place() ?? loaded.file, []);
    }
  }
  return planned;
}

function folderOf(name: string, by: Instance, { root, definition, classes }: LoadedBuild): string {
  const folder = definition.toolsLocation && resolve(root, definition.toolsLocation, name);
  if (folder && statOf(folder)?.isDirectory) return folder;
  const meant = nearest(name, classes.identifiers("tool"));
  const problem = folder ? `there is no folder "${folder}"` : "no buildToolsLocation is set";
  throw new ConfigurationError(`"${by.state.label}" requires the tool "${name}", but ${problem}`, {
    place: by.place(),
    remedy: (meant ? `Did you mean "${meant}"? ` : "") +
      `Put the tool in a folder "${name}" under bozo.buildToolsLocation("…"), or add a class with Tools.register().`,
  });
}
