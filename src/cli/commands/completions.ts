import { ConfigurationError } from "../../platform/errors.ts";
import { print } from "../../platform/stdio.ts";
import { suggest } from "../../platform/suggest.ts";
import type { Invocation } from "../arguments.ts";
import type { CommandModule, Subcommand } from "../command.ts";
import { bashScript } from "../completions/bash.ts";
import { fishScript } from "../completions/fish.ts";
import { type Grammar, loadGrammar } from "../completions/grammar.ts";
import { powershellScript } from "../completions/powershell.ts";
import { userCommands } from "../completions/user_commands.ts";
import { zshScript } from "../completions/zsh.ts";

const SCRIPTS: Readonly<Record<string, (grammar: Grammar) => string>> = {
  bash: bashScript,
  zsh: zshScript,
  fish: fishScript,
  powershell: powershellScript,
};

/** `bozo completions SHELL`. The scripts never call bozo, so a press of Tab runs no project's build file. */
export function completionsOf(own: Readonly<Record<string, Subcommand>>): CommandModule {
  return { flags: [], run: (invocation) => run(invocation, own) };
}

async function run(invocation: Invocation, own: Readonly<Record<string, Subcommand>>): Promise<number> {
  const [shell = ""] = invocation.atMost(1);
  const shells = Object.keys(SCRIPTS);
  if (!shells.includes(shell)) {
    throw new ConfigurationError(shell ? `No completions for "${shell}"` : '"bozo completions" needs a shell', {
      remedy: suggest(shell === "pwsh" ? "powershell" : shell, shells),
    });
  }
  print("stdout", SCRIPTS[shell](await loadGrammar(shells, { ...own, ...await userCommands() })));
  return 0;
}
