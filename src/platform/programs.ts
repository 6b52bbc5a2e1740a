import { resolve } from "@std/path";
import type { PartialEnv } from "./env.ts";
import { statOf } from "./file_system.ts";

/** A variable's value. Windows ignores the letter case of names. */
export function variableOf(env: PartialEnv, name: string, os: string = Deno.build.os): string | undefined {
  if (os !== "windows" || name in env) return env[name];
  return env[Object.keys(env).find((key) => key.toUpperCase() === name.toUpperCase()) ?? name];
}

/** The paths at which a system looks for a program, in order. Relative ones start at the command's folder. */
export function programCandidates(program: string, env: PartialEnv, os: string = Deno.build.os): string[] {
  const windows = os === "windows";
  const extensions = windows ? (variableOf(env, "PATHEXT", os) ?? ".COM;.EXE;.BAT;.CMD").split(";") : [];
  const complete = !windows || extensions.some((extension) => program.toUpperCase().endsWith(extension.toUpperCase()));
  const names = complete ? [program] : extensions.filter(Boolean).map((extension) => program + extension.toLowerCase());
  if ((windows ? /[\\/]/ : /\//).test(program)) return names;
  const path = variableOf(env, "PATH", os) ?? (windows ? "" : "/usr/local/bin:/usr/bin:/bin");
  return path.split(windows ? ";" : ":").filter(Boolean).flatMap((folder) =>
    names.map((name) => windows ? `${folder.replaceAll('"', "")}\\${name}` : `${folder}/${name}`)
  );
}

/** The absolute path of the program that a command in `cwd` would start; `undefined` if there is none. */
export function findProgram(program: string, env: PartialEnv, cwd: string): string | undefined {
  return programCandidates(program, env).values().map((path) => resolve(cwd, path)).find(isRunnable);
}

function isRunnable(path: string): boolean {
  try {
    const info = statOf(path);
    return info?.isFile === true && (Deno.build.os === "windows" || (info.mode! & 0o111) !== 0);
  } catch {
    // A shell, too, passes over a folder of PATH that it cannot enter, whatever the reason.
    return false;
  }
}

/** The command that runs a line in the system's shell. */
export function shellCommand(line: string, os: string = Deno.build.os): string[] {
  return os === "windows" ? ["cmd.exe", "/d", "/s", "/c", line] : ["/bin/sh", "-c", line];
}

/** A command as one would type it into a POSIX shell. For showing, never for running. */
export function formatCommand(args: readonly string[]): string {
  return args.map((arg) => /^[\w@%+=:,./*-]+$/.test(arg) ? arg : `'${arg.replaceAll("'", `'\\''`)}'`).join(" ");
}
