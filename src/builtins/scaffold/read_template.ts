import { join, resolve } from "@std/path";
import { findFiles } from "../../files/find_files.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { entriesOf, statOf } from "../../platform/file_system.ts";
import { suggest } from "../../platform/suggest.ts";
import { DENO } from "../deno/deno_template.ts";
import { DOTNET } from "../dotnet/dotnet_template.ts";
import { NPM } from "../npm/npm_template.ts";

export interface TemplateFile {
  /** Relative, with forward slashes. */
  path: string;
  content: Uint8Array;
  executable: boolean;
}

const BUILT_IN: Readonly<Record<string, Record<string, string>>> = { deno: DENO, npm: NPM, dotnet: DOTNET };
export const DEFAULT_TEMPLATE = "deno";

const MOST_FILES = 10_000;
const MOST_BYTES = 64 * 1024 * 1024;

/**
 * The template that a name stands for: one in the user's folder of templates, else a built-in one, else a folder.
 * A name with a slash is always a folder. `origin` finds the same template again, from anywhere.
 */
export function readTemplate(
  name: string,
  places: { templates?: string; directory: string },
): { origin: string; files: TemplateFile[] } {
  const isPath = /[\\/]|^\.\.?$/.test(name);
  const own = places.templates ? entriesOf(places.templates).map(({ name }) => name) : [];
  const names = own.filter((name) => !name.startsWith(".") && statOf(join(places.templates!, name))?.isDirectory);
  if (names.includes(name)) return { origin: name, files: filesIn(join(places.templates!, name)) };
  if (Object.hasOwn(BUILT_IN, name)) {
    const encode = (text: string): Uint8Array => new TextEncoder().encode(text);
    const files = Object.entries(BUILT_IN[name]).map(([path, text]) => ({
      path,
      content: encode(text),
      executable: false,
    }));
    return { origin: name, files };
  }
  const folder = resolve(places.directory, name);
  if (statOf(folder)?.isDirectory) return { origin: folder, files: filesIn(folder) };
  throw new ConfigurationError(isPath ? `There is no folder "${folder}"` : `No template named "${name}"`, {
    remedy: isPath ? "Name the folder that holds the template." : suggest(name, [...Object.keys(BUILT_IN), ...names]),
  });
}

function filesIn(folder: string): TemplateFile[] {
  const found = findFiles(folder, [".", "!**/node_modules", "!**/.DS_Store"]).flatMap((path) => {
    const info = statOf(join(folder, path));
    return info?.isFile ? [{ path, info }] : [];
  });
  const bytes = found.reduce((sum, { info }) => sum + info.size, 0);
  if (found.length === 0 || found.length > MOST_FILES || bytes > MOST_BYTES) {
    const problem = found.length === 0 ? "has no files" : `is past the limit of ${MOST_FILES} files or 64 MB`;
    throw new ConfigurationError(`The template "${folder}" ${problem}`, {
      remedy: "Check that it is the right folder.",
    });
  }
  return found.map(({ path, info }) => ({
    path,
    content: Deno.readFileSync(join(folder, path)),
    executable: ((info.mode ?? 0) & 0o100) !== 0,
  }));
}
