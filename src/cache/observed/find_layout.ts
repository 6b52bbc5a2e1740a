import { normalize } from "@std/path";
import { checkoutMarkerIn } from "../../files/version_control.ts";
import { attempt } from "../../platform/errors.ts";
import { ancestorsOf } from "../../platform/file_system.ts";
import { folderOf, isAtOrUnder, type Layout } from "./places.ts";
import { MOVED_BY } from "./tool_state.ts";

/** The folders of `PATH`, as they are spelt there, and as a tool that tidies paths spells them. */
export function searchPathOf(env: Readonly<Record<string, string>>): string[] {
  return (env.PATH ?? "/usr/local/bin:/usr/bin:/bin").split(":").filter(Boolean).flatMap((
    folder,
  ) => [folder, normalize(folder)]);
}

/** Where things lie for a project that is built with these variables. */
export function findLayout(root: string, env: Readonly<Record<string, string>>, own: readonly string[]): Layout {
  const real = (paths: readonly (string | undefined)[]): string[] =>
    [...new Set(paths)].flatMap((path) => path?.[0] === "/" ? attempt(() => Deno.realPathSync(path)) ?? path : []);
  const [home] = real([env.HOME]);
  const homes = Object.keys(env).filter((name) => /._(HOME|ROOT|PACKAGES)$/.test(name)).map((name) => env[name]);
  const prefixes = real(searchPathOf(env)).flatMap((path) => /\/[.s]?bin$/.test(path) ? [path, folderOf(path)] : path);
  const temporary = real(["/tmp", "/var/tmp", env.TMPDIR, env.TMP, env.TEMP, env.XDG_RUNTIME_DIR]);
  // A folder that holds one of these is not the tool's alone.
  const isOwn = (folder: string): boolean =>
    !real([root, home, ...temporary]).some((path) => isAtOrUnder(path, folder));
  return {
    root,
    // The outermost, as a submodule lies at the same place in every clone of its repository.
    repository: [...ancestorsOf(root), root].find((folder) => folder !== home && checkoutMarkerIn(folder)),
    home,
    temporary,
    caches: real([env.XDG_CACHE_HOME, home && `${home}/.cache`]),
    toolchains: [...prefixes, ...real(homes)],
    prefixes,
    moved: Object.entries(MOVED_BY).flatMap(([name, usual]) =>
      real([env[name]]).filter(isOwn).map((folder) => [folder, usual] as const)
    ),
    own: real(own),
  };
}
