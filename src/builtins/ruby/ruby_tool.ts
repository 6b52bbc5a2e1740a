import { join, resolve } from "@std/path";
import type { CommandOptions, CommandResult } from "../../api/context.ts";
import type { Runner } from "../../api/runner.ts";
import { readText } from "../../formats/text.ts";
import { declareObservedValue, declareProgramVersion, declareProjectInputs } from "../../kit/building_blocks.ts";
import { entriesOf, leavesRoot, relativeTo, statOf } from "../../platform/file_system.ts";
import { looksSecret } from "../../platform/secrets.ts";
import { besideRoot } from "../shared/beside_root.ts";

const INSTALL_RUBY = "Install Ruby and put it on PATH.";
const LOCK_FILES = new Map([["Gemfile", "Gemfile.lock"], ["gems.rb", "gems.locked"]]);

/** Bundler's settings that change which gems are used. The others, such as passwords, only say how to get them. */
const KEYED_SETTINGS = [
  ...[
    "GEMFILE",
    "WITH",
    "WITHOUT",
    "ONLY",
    "PATH*",
    "DEPLOYMENT",
    "FROZEN",
    "FORCE_RUBY_PLATFORM",
    "BUILD__*",
    "LOCAL__*",
  ],
  ...["IGNORE_CONFIG", "NO_INSTALL", "PREFER_PATCH", "DISABLE_SHARED_GEMS", "DISABLE_CHECKSUM_*", "DISABLE_LOCAL_*"],
];
const KEYED_VARIABLES = [
  ...["RUBYOPT", "RUBYLIB", "RUBYPATH", "RUBYSHELL", "RUBY_*_STACK_SIZE", "RUBYGEMS_GEMDEPS", "GEM_SKIP"],
  ...["GEM_REQUIREMENT_*", ...KEYED_SETTINGS.map((name) => `BUNDLE_${name}`)],
];
const NEEDED_VARIABLES = [
  ...["GEM_HOME", "GEM_PATH", "GEM_SPEC_CACHE", "GEMRC", "BUNDLE_*", "BUNDLER_VERSION", "RUBY_*"],
  "GIT_CONFIG*",
];
const GEM_PLACES = ["GEM_HOME", "GEM_PATH", "GEMRC", "BUNDLE_APP_CONFIG", "BUNDLER_VERSION"];
/** These only say where things are. */
const PLACES = /^(HOME|PATH|PWD|TMPDIR|USER)$/;

/** A Ruby project, as one runner uses it. */
export class RubyTool {
  /** Bundler's two files, relative to the root, if the project has a Gemfile. */
  readonly bundle?: { gemfile: string; lock: string };
  /** The names of the gemspecs in its folder. */
  readonly gemspecs: string[];
  readonly #runner: Runner;
  readonly #folder: string;

  constructor(runner: Runner, folder: string) {
    const { root, env } = runner;
    this.#runner = runner;
    this.#folder = folder;
    this.gemspecs = entriesOf(join(root, folder)).map(({ name }) => name).filter((name) =>
      /^[^.].*\.gemspec$/.test(name)
    );
    const name = env.BUNDLE_GEMFILE || LOCK_FILES.keys().find((name) => statOf(join(root, folder, name)));
    const place = (path: string): string => relativeTo(root, resolve(root, folder, path));
    this.bundle = name ? { gemfile: place(name), lock: place(LOCK_FILES.get(name) ?? `${name}.lock`) } : undefined;
  }

  /** The folders of the gems that the Gemfile takes by path, relative to the root. */
  get localGems(): string[] {
    const { root } = this.#runner;
    if (!this.bundle) return [];
    const gemfile = resolve(root, this.bundle.gemfile);
    return pathsInGemfile(readText(gemfile) ?? "").map((path) => relativeTo(root, resolve(gemfile, "..", path)) || ".");
  }

  /** Declares the program and the variables that any call of Ruby depends on. */
  declareRuby(): void {
    declareProgramVersion(this.#runner, "ruby", { cwd: this.#folder, install: INSTALL_RUBY });
    const files = [
      ...this.bundle ? [this.bundle.gemfile] : [],
      ...this.gemspecs.map((name) => join(this.#folder, name)),
    ];
    const named = files.flatMap((file) => variablesInRuby(readText(resolve(this.#runner.root, file)) ?? ""));
    this.#runner.envInputs(...KEYED_VARIABLES, ...named.filter((name) => !looksSecret(name) && !PLACES.test(name)))
      .passEnv(...NEEDED_VARIABLES, ...named);
  }

  /** Declares all that the project's code can depend on. */
  declareSources(): void {
    this.declareRuby();
    declareProjectInputs(this.#runner, this.#folder);
    this.#runner.inputs(...besideRoot(this.#runner.root, this.localGems.filter(leavesRoot)));
    declareObservedValue(this.#runner, "the Gemfile's name", () => this.bundle?.gemfile);
    // The gems that it read stay as they are when these lead to others.
    declareObservedValue(this.#runner, "the place of the gems", () => GEM_PLACES.map((name) => this.#runner.env[name]));
  }

  /** Runs `ruby`, `gem` or `bundle` in the project's folder. */
  run(args: readonly string[], options: CommandOptions = {}): Promise<CommandResult> {
    const install = args[0] === "bundle" ? "Install Ruby, and then Bundler: gem install bundler" : INSTALL_RUBY;
    return this.#runner.executeCommand(args[0], args, { cwd: this.#folder, install, ...options });
  }
}

/** The folders that a Gemfile names with `path`, where they are plain texts. A line that is a comment names none. */
export function pathsInGemfile(text: string): string[] {
  const code = text.replace(/^[ \t]*#.*/gm, "");
  return [...code.matchAll(/\bpath(?::|\s*=>|\b)[ (]*["']([^"'#\n]+)["']/g)].map(([, path]) => path);
}

/** The variables that Ruby code reads from `ENV` by name. */
export function variablesInRuby(text: string): string[] {
  return text.match(/(?<=\bENV(?:\[|\.(?:fetch|key\?|has_key\?|include\?)[( ]) ?["'])\w+/g) ?? [];
}
