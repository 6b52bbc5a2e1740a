import { STEPS } from "../api/steps.ts";
import type { SubcommandOptions } from "../api/subcommand.ts";
import type { LoadedBuild } from "../load/load.ts";
import { BuildError, ConfigurationError, messageOf } from "../platform/errors.ts";
import { nearest } from "../platform/suggest.ts";
import { Invocation } from "./arguments.ts";
import { COMMON_FLAGS, type Flag, SETUP_FLAGS } from "./flags.ts";
import { loadProjectOrFolder } from "./load_project.ts";
import { warn } from "./project_folder.ts";
import { type CommandModule, type Subcommand, SUBCOMMANDS } from "./subcommands.ts";

const OWN_NAMES = [...STEPS, ...Object.keys(SUBCOMMANDS)];
/** Those that decide which build file is loaded, and what it sees. */
const LOADING_FLAGS = [...COMMON_FLAGS, ...SETUP_FLAGS];

/** A subcommand of the build file's, or of a plugin's; else `fallback`, which must work in a broken project too. */
export async function findOtherCommand(
  name: string,
  args: readonly string[],
  fallback?: Subcommand,
): Promise<Subcommand> {
  const cwd = Deno.cwd();
  const commands = await loadProjectOrFolder(new Invocation(loadingArgs(args), SETUP_FLAGS))
    .then(commandsOf, (error: unknown): Record<string, Subcommand> => {
      if (error instanceof BuildError && fallback) return {};
      // A slip of the finger is the likelier mistake.
      throw error instanceof BuildError && meantBy(name, []) ? unknownCommand(name, []) : error;
    });
  if (Object.hasOwn(commands, name)) return commands[name];
  if (!fallback) throw unknownCommand(name, Object.keys(commands));
  Deno.chdir(cwd);
  return fallback;
}

/** All such subcommands, for help. That must work in a broken project too, so a failure is only a warning. */
export async function addedCommands(invocation: Invocation): Promise<Record<string, Subcommand>> {
  try {
    return commandsOf(await loadProjectOrFolder(invocation));
  } catch (error) {
    if (!(error instanceof BuildError)) throw error;
    warn('The project does not load, so the commands that it adds are not shown. "bozo list" says why.');
    return {};
  }
}

/** The subcommands that a build file and its plugins have added. */
export function commandsOf(loaded: LoadedBuild): Record<string, Subcommand> {
  return Object.fromEntries([...loaded.definition.subcommands].map(([name, options]) => {
    const { usage, description = "A command of this project" } = options;
    return [name, { usage, description, load: () => Promise.try(() => commandOf(name, options, loaded)) }];
  }));
}

/** The subcommand's own flags are not known until the build file has been loaded. */
function loadingArgs(args: readonly string[]): string[] {
  const flagOf = (arg = ""): Flag | undefined =>
    LOADING_FLAGS.find(({ name, short }) => [`--${name}`, `-${short}`].includes(arg.split("=")[0]));
  const end = args.includes("--") ? args.indexOf("--") : undefined;
  return args.slice(0, end).filter((arg, i) =>
    flagOf(arg) || (flagOf(args[i - 1])?.value && !args[i - 1].includes("="))
  );
}

function commandOf(name: string, options: SubcommandOptions, loaded: LoadedBuild): CommandModule {
  const own = (options.flags ?? []).map((flag) => ({ description: "", ...flag }));
  const taken = LOADING_FLAGS.find((flag) =>
    own.some(({ name, short }) => name === flag.name || (short && short === flag.short))
  );
  if (taken) {
    throw new ConfigurationError(`A flag of the subcommand "${name}" clashes with bozo's own "--${taken.name}"`, {
      remedy: "Give it another name or letter.",
    });
  }
  return {
    flags: [...own, ...SETUP_FLAGS],
    async run(invocation): Promise<number> {
      const flags = own.map(({ name, value }) => [name, value ? invocation.text(name) : invocation.has(name)]);
      try {
        const code = await options.run({ words: invocation.words, flags: Object.fromEntries(flags) });
        return typeof code === "number" ? (Number.isInteger(code) && code >= 0 && code < 256 ? code : 1) : 0;
      } catch (cause) {
        const error = cause instanceof BuildError
          ? cause
          : new BuildError(`"bozo ${name}" failed: ${messageOf(cause)}`);
        error.place ??= loaded.modules.placeOf(cause);
        error.message = loaded.context.secrets.mask(error.message);
        throw error;
      }
    },
  };
}

function meantBy(name: string, added: readonly string[]): string | undefined {
  return name === "build" ? "compile" : nearest(name, [...OWN_NAMES, ...added]);
}

function unknownCommand(name: string, added: readonly string[]): ConfigurationError {
  const meant = meantBy(name, added);
  return new ConfigurationError(`No step or command named "${name}"`, {
    remedy: `${meant ? `Did you mean "${meant}"? ` : ""}The steps are ${STEPS.join(", ")}.` +
      (added.length > 0 ? ` The build file and its plugins add ${added.join(", ")}.` : ""),
  });
}
