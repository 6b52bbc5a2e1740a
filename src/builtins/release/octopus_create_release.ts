import { join } from "@std/path";
import { Runner } from "../../api/runner.ts";
import { requireStrings } from "../../api/setting_values.ts";
import { readSecret } from "../../kit/building_blocks.ts";
import { findProgram } from "../../platform/programs.ts";
import { withScratch } from "../../platform/with_scratch.ts";
import { addressSetting, missing } from "./publisher_settings.ts";
import { publishersLeftOut, releaseVersion } from "./release_name.ts";
import { releaseNotes } from "./release_notes.ts";

/** Under `--build-server`, creates a release in Octopus Deploy once everything is published. */
export class OctopusCreateRelease extends Runner {
  #project?: string;
  #server?: string;
  #apiKey?: string;
  #space?: string;
  #channel?: string;
  readonly #environments: string[] = [];
  readonly #args: string[] = [];

  /** The project in Octopus. */
  project(name: string): this {
    [this.#project] = requireStrings("project", [name]);
    return this;
  }

  /** The server. Default: `OCTOPUS_URL`. */
  server(url: string): this {
    this.#server = addressSetting("server", url);
    return this;
  }

  /** Default: `OCTOPUS_API_KEY`. */
  apiKey(value: string | undefined): this {
    this.#apiKey = readSecret(this, value);
    return this;
  }

  /** Default: `OCTOPUS_SPACE`, or the one that the program is configured for. */
  space(name: string): this {
    [this.#space] = requireStrings("space", [name]);
    return this;
  }

  /** Default: the project's default channel. */
  channel(name: string): this {
    [this.#channel] = requireStrings("channel", [name]);
    return this;
  }

  /** Starts a deployment of the release to these environments. */
  deployTo(...environments: string[]): this {
    this.#environments.push(...requireStrings("deployTo", environments));
    return this;
  }

  /** More arguments for `octopus release create`, such as `--package=Tools:2.0.0`. */
  args(...args: string[]): this {
    this.#args.push(...requireStrings("args", args));
    return this;
  }

  declare(): void {
    this.outputs();
  }

  prePublish(): void {
    if (!this.buildServer) return;
    if (!this.#project) throw missing("project for Octopus", 'Name it: (o) => o.project("Shop").');
    const { OCTOPUS_URL, OCTOPUS_API_KEY } = this.#variables();
    if (!OCTOPUS_URL) throw missing("server for Octopus", 'Set OCTOPUS_URL, or call server("https://…").');
    if (!OCTOPUS_API_KEY && !this.env.OCTOPUS_ACCESS_TOKEN) {
      throw missing("API key for Octopus", 'Set OCTOPUS_API_KEY, or call apiKey(bozo.secret("NAME")).');
    }
    if (!findProgram("octopus", this.env, this.root)) {
      throw missing('program "octopus" on PATH', "Install the Octopus CLI.");
    }
  }

  async postPublish(): Promise<void> {
    if (!this.buildServer) return this.logInfo("Not creating a release in Octopus: that takes --build-server");
    const leftOut = publishersLeftOut(this);
    if (leftOut.length > 0) return this.logWarn(`Not creating a release: this build left out ${leftOut.join(", ")}`);
    const version = await releaseVersion(this);
    const notes = await releaseNotes(this);
    await withScratch(async (folder) => {
      const file = join(folder, "notes.md");
      Deno.writeTextFileSync(file, notes);
      await this.#octopus("create", version, [
        `--package-version=${version}`,
        ...this.#channel ? [`--channel=${this.#channel}`] : [],
        ...notes ? [`--release-notes-file=${file}`] : [],
        "--ignore-existing",
        ...this.#args,
      ]);
    });
    if (this.#environments.length === 0) return;
    await this.#octopus("deploy", version, this.#environments.map((name) => `--environment=${name}`));
  }

  async #octopus(verb: string, version: string, flags: readonly string[]): Promise<void> {
    const space = this.#space ? [`--space=${this.#space}`] : [];
    const args = ["octopus", "release", verb, `--project=${this.#project}`, `--version=${version}`, ...space];
    await this.executeCommand("octopus", [...args, "--no-prompt", ...flags], { env: this.#variables() });
  }

  #variables(): Record<string, string | undefined> {
    const key = readSecret(this, this.#apiKey, "OCTOPUS_API_KEY");
    return { OCTOPUS_URL: this.#server ?? this.env.OCTOPUS_URL, OCTOPUS_API_KEY: key || undefined };
  }
}
