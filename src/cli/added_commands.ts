import type { SubcommandOptions } from "../api/subcommand.ts";
import type { LoadedBuild } from "../load/load.ts";
import { BuildError, ConfigurationError, messageOf } from "../platform/errors.ts";
import type { CommandModule, Subcommand } from "./command.ts";
import { COMMON_FLAGS, type Flag, SETUP_FLAGS } from "./flags.ts";

/** Those that decide which build file is loaded, and what it sees. */
export const LOADING_FLAGS: readonly Flag[] = [...COMMON_FLAGS, ...SETUP_FLAGS];

/** The subcommands that a build file and its plugins have added. */
export function commandsOf(loaded: LoadedBuild): Record<string, Subcommand> {
  return Object.fromEntries([...loaded.definition.subcommands].map(([name, options]) => {
    const { usage, description = "A command of this project" } = options;
    return [name, { usage, description, load: () => Promise.try(() => commandOf(name, options, loaded)) }];
  }));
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
