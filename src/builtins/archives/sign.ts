import { Runner } from "../../api/runner.ts";
import { requireStrings } from "../../api/setting_values.ts";
import { patternsOr } from "../../files/file_patterns.ts";
import { normalizePattern } from "../../files/glob_pattern.ts";
import { isInWorkFolder } from "../../files/work_folders.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { sourceDate } from "../shared/source_date.ts";
import { findPackages } from "./find_packages.ts";

const INSTALL = "Install GnuPG 2.1 or later, and put gpg on PATH.";

/** Writes a detached GnuPG signature, `<file>.asc`, beside each package. It is never cached: keys are not inputs. */
export class Sign extends Runner {
  readonly #globs: string[] = [];
  readonly #args: string[] = [];
  #key?: string;
  #passphrase?: string;

  /** The files to sign. `!` excludes; a folder means all under it. Default: those directly in `dist`. */
  files(...globs: string[]): this {
    this.#globs.push(...requireStrings("files", globs));
    return this;
  }

  /** The key to sign with: a fingerprint, or anything else that gpg takes. Default: gpg's own choice. */
  key(id: string): this {
    [this.#key] = requireStrings("key", [id]);
    return this;
  }

  /** The key's passphrase, which is masked. Default: `GPG_PASSPHRASE`, or else whatever gpg's agent knows. */
  passphrase(secret: string): this {
    this.#passphrase = secret;
    if (secret) this.buildConfiguration.mask(secret);
    return this;
  }

  /** More flags for gpg. */
  args(...args: string[]): this {
    this.#args.push(...requireStrings("args", args));
    return this;
  }

  declare(): void {
    const patterns = patternsOr(this.#globs, "dist/*").map((glob) => normalizePattern(this.root, glob));
    // A folder such as `dist/nuget` belongs to the packager that fills it, and clean empties it anyway.
    const own = patterns.filter((glob) => !glob.startsWith("!") && !(isInWorkFolder(glob) && /\/.*\//.test(glob)));
    this.optionalOutputs(...own.map((glob) => `${glob}.asc`));
    this.envInputs("GNUPGHOME", "SOURCE_DATE_EPOCH").passEnv("GPG_PASSPHRASE", "GPG_TTY");
  }

  async execute(): Promise<void> {
    const files = findPackages(this.root, [...patternsOr(this.#globs, "dist/*", "!dist/*/*"), "!**/*.asc"], "sign");
    const passphrase = this.#passphrase || this.env.GPG_PASSPHRASE;
    const flags = [
      ...["--yes", "--armor", "--faked-system-time", `${await this.#signingTime()}!`],
      ...this.#key ? ["--local-user", this.#key] : [],
      ...passphrase ? ["--pinentry-mode", "loopback", "--passphrase-fd", "0"] : [],
    ];
    for (const file of files) {
      const args = ["gpg", "--batch", ...flags, ...this.#args, "--output", `${file}.asc`, "--detach-sign", "--", file];
      await this.executeCommand("gpg", args, { input: passphrase && `${passphrase}\n`, install: INSTALL });
    }
  }

  /**
   * A signature holds the time of its making, and a publish that is run again must send the same bytes. So this is the
   * source's date, unless a key was made or expired since: gpg must see the keys as they are today.
   */
  async #signingTime(): Promise<number> {
    const list = ["gpg", "--batch", ...this.#args, "--with-colons", "--list-secret-keys", "--", this.#key ?? []].flat();
    const { stdout } = await this.executeCommand("gpg", list, { capture: true, allowFailure: true, install: INSTALL });
    const keys = stdout.split("\n").filter((line) => /^(sec|ssb):/.test(line)).map((line) => line.split(":"));
    if (!keys.some((fields) => fields[11].includes("S"))) {
      const which = this.#key ? ` "${this.#key}"` : "";
      throw new ConfigurationError(`GnuPG has no secret key${which} that can sign`, {
        remedy: 'See "gpg --list-secret-keys". Import or renew a key, or set GNUPGHOME to the folder that has it.',
      });
    }
    const now = Math.floor(Date.now() / 1000);
    const changes = keys.flatMap(([, , , , , made, expires]) => [Number(made), Number(expires) + 1]);
    return Math.max(Math.min(await sourceDate(this), now), ...changes.filter((time) => time <= now));
  }
}
