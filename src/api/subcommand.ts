import { ConfigurationError } from "../platform/errors.ts";
import { STEPS } from "./steps.ts";

/** What `bozo.subcommand(name, {…})` takes. */
export interface SubcommandOptions {
  /** One line for its help. */
  description?: string;
  /** What follows its name in help, such as `FILE...`. */
  usage?: string;
  /** Its own flags. `value` is what help calls a flag's value; a switch has none. */
  flags?: readonly { name: string; short?: string; value?: string; description?: string }[];
  /** Its work; may be async. A number that it returns is the exit code. */
  run(call: SubcommandCall): unknown;
}

/** What a subcommand was called with. */
export interface SubcommandCall {
  /** The words after its name. */
  words: string[];
  /** Its own flags by name: `true` or `false` for a switch, else the value, if one was given. */
  flags: Record<string, string | boolean | undefined>;
}

/** The command line answers to these before it loads any build file. */
export const RESERVED_NAMES: readonly string[] = [
  ...STEPS,
  ..."announce cache completions help init list manifest new notes project version why".split(" "),
];

/** Refuses a subcommand that could never be called. */
export function checkSubcommand(name: string, options: SubcommandOptions): void {
  const refuse = (problem: string, remedy: string): never => {
    throw new ConfigurationError(`The subcommand ${Deno.inspect(name)} ${problem}`, { remedy });
  };
  if (!isName(name)) refuse("has no usable name", 'Use letters, digits and "-", starting with a letter.');
  if (RESERVED_NAMES.includes(name)) refuse("is one of bozo's own", "Choose another name.");
  if (typeof options?.run !== "function") {
    refuse("has no run function", `Write bozo.subcommand("${name}", { run({ words, flags }) { … } }).`);
  }
  const { flags = [] } = options;
  if (!Array.isArray(flags) || !flags.every((flag) => isName(flag?.name) && /^[a-z]?$/i.test(flag.short ?? ""))) {
    refuse("has flags of the wrong form", 'Write them like flags: [{ name: "to", short: "t", value: "HOST" }].');
  }
}

function isName(name: unknown): boolean {
  return typeof name === "string" && /^[a-z][\w:-]*$/i.test(name);
}
