import { normalize, resolve, SEPARATOR } from "@std/path";
import { Runner } from "../../api/runner.ts";
import { requireStrings } from "../../api/setting_values.ts";
import { findFiles } from "../../files/find_files.ts";
import { sha256, sha256OfFile } from "../../files/hash.ts";
import { ownName } from "../../kit/runners/own_files.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { writeAtomically } from "../../platform/file_system.ts";
import { looksSecret } from "../../platform/secrets.ts";
import { type Scalar, textOf } from "../config/scalar.ts";

const INSTALL = "Install sqlcmd, from Microsoft's mssql-tools18 package or go-sqlcmd, and put it on PATH.";

/** Runs SQL scripts through `sqlcmd`, and stops at the first error. It is never cached: a database is no output. */
export class SqlServer extends Runner {
  readonly #scripts: string[] = [];
  readonly #variables = new Map<string, string>();
  readonly #args: string[] = [];
  #server?: string;
  #database?: string;
  #user?: string;
  #password?: string;

  /** The scripts, in the order given. A pattern or a folder stands for its `.sql` files, in the order of their names. */
  script(...paths: string[]): this {
    this.#scripts.push(...requireStrings("script", paths));
    return this;
  }

  /** What `$(name)` stands for in the scripts. sqlcmd puts it there as it is, without quoting. */
  variable(name: string, value: Scalar): this {
    if (!/^[\p{L}_][\p{L}\d_-]*$/u.test(requireStrings("variable", [name])[0]) || /^path$/i.test(name)) {
      throw new ConfigurationError(`"${name}" cannot be the name of a variable`, {
        remedy: 'Use letters, digits, "_" and "-", starting with a letter. "Path" is taken by the system.',
      });
    }
    this.#variables.set(name, textOf(value, `variable("${name}", …)`));
    return this;
  }

  /** The server, as `[protocol:]host[\instance][,port]`. Default: `SQLCMDSERVER`, else the local one. */
  server(address: string): this {
    [this.#server] = requireStrings("server", [address]);
    return this;
  }

  /** The database to start in. Default: `SQLCMDDBNAME`, else the login's own. */
  database(name: string): this {
    [this.#database] = requireStrings("database", [name]);
    return this;
  }

  /** The login. Default: `SQLCMDUSER`, else the system's account, by a trusted connection. */
  user(name: string): this {
    [this.#user] = requireStrings("user", [name]);
    return this;
  }

  /** The login's password, which is masked. Default: `SQLCMDPASSWORD`. */
  password(secret: string): this {
    this.#password = textOf(secret, "password()");
    this.buildConfiguration.mask(this.#password);
    return this;
  }

  /** More flags for sqlcmd. */
  args(...args: string[]): this {
    for (const arg of requireStrings("args", args)) {
      if (/^(-[PzZ]|--(change-)?password)/.test(arg)) {
        throw new ConfigurationError("args() would put a password where other users of the machine can read it", {
          remedy: 'Use password(bozo.secret("…")), or set SQLCMDPASSWORD.',
        });
      }
      this.#args.push(arg);
    }
    return this;
  }

  declare(): void {
    if (this.#scripts.length === 0) {
      throw new ConfigurationError("There is no SQL script to run", { remedy: 'Call script("sql/schema.sql").' });
    }
    this.outputs(this.#receipt()).envInputs(/^SQLCMD(?!PASSWORD$)/).passEnv("SQLCMDPASSWORD");
  }

  async execute(): Promise<void> {
    const scripts = this.#scripts.flatMap((pattern) => this.#find(pattern));
    // Scripts read variables from the environment too. Unlike -v, that needs no quoting and shows no value to others.
    const env = { ...Object.fromEntries(this.#variables), ...this.#password && { SQLCMDPASSWORD: this.#password } };
    const command = ["sqlcmd", "-b", ...this.#args, ...this.#connection(env.SQLCMDPASSWORD ?? this.env.SQLCMDPASSWORD)];
    for (const script of scripts) {
      const path = script.startsWith("-") ? `.${SEPARATOR}${normalize(script)}` : normalize(script);
      await this.executeCommand("sqlcmd", [...command, "-i", path], { env, install: INSTALL });
    }
    const lines: string[] = [];
    for (const path of scripts) lines.push(`${await sha256OfFile(resolve(this.root, path))}  ${path}`);
    const variables = await sha256(JSON.stringify([...this.#variables].filter(([name]) => !looksSecret(name))));
    writeAtomically(resolve(this.root, this.#receipt()), [...lines, `${variables}  variables\n`].join("\n"));
  }

  /** A record of what was run. Through it, a changed script makes the later runners, tests above all, run again. */
  #receipt(): string {
    return `build/sql_server/${ownName(this.runnerLabel)}.txt`;
  }

  #connection(password?: string): string[] {
    // sqlcmd would prompt for it, with nobody there to answer. -G signs in by other means.
    if (this.#user && !password && !this.#args.includes("-G")) {
      throw new ConfigurationError(`The login "${this.#user}" has no password`, {
        remedy: 'Set SQLCMDPASSWORD, or call password(bozo.secret("…")) with a variable that is set.',
      });
    }
    const flags = [["-S", this.#server], ["-d", this.#database], ["-U", this.#user]] as const;
    return flags.flatMap(([flag, value]) => value === undefined ? [] : [flag, value]);
  }

  #find(pattern: string): string[] {
    const found = findFiles(this.root, [pattern]);
    const named = found.length === 1 && resolve(this.root, found[0]) === resolve(this.root, pattern);
    const scripts = named ? found : found.filter((path) => /\.sql$/i.test(path));
    if (scripts.length === 0) {
      throw new ConfigurationError(`There is no SQL script "${pattern}"`, { remedy: "Correct the path in script()." });
    }
    const listLike = scripts.find((path) => path.includes(","));
    if (!listLike) return scripts;
    throw new ConfigurationError(`sqlcmd would read "${listLike}" as a list of files`, {
      remedy: "Rename it, so that its path has no comma.",
    });
  }
}
