import type { Runner } from "../../api/runner.ts";
import { sharedState } from "../../api/shared_state.ts";
import { Globs } from "../../files/globs.ts";
import { isInWorkFolder } from "../../files/work_folders.ts";
import { buildVersion, stampedVersion } from "../../kit/building_blocks.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { relativeTo } from "../../platform/file_system.ts";

/** The archives of one build. */
class Archives {
  readonly names: ArchiveName[] = [];
}

/** Where one archive goes, and how that is declared before hooks have settled the version in it. */
export class ArchiveName {
  /** A path, with placeholders. */
  template: string;
  readonly #runner: Runner;
  readonly #all: ArchiveName[];

  constructor(runner: Runner, template: string) {
    this.#runner = runner;
    this.template = template;
    this.#all = sharedState(runner, Archives).names;
    this.#all.push(this);
  }

  /** The path as things stand, relative to the root. */
  async path(): Promise<string> {
    return relativeTo(this.#runner.root, await fillIn(this.#runner, this.template));
  }

  /** Declares the archive as the runner's output, and returns the pattern that does so. */
  async declare(): Promise<string> {
    const runner = this.#runner;
    if (/(^|[\\/])\.*$/.test(this.template)) {
      throw new ConfigurationError(`to("${this.template}") names a folder`, {
        remedy: 'Give the path of the archive itself, such as "dist/{name}-{version}.zip".',
      });
    }
    const versioned = this.template.includes("{version}");
    const pattern = versioned ? await this.#patternForAnyVersion() : undefined;
    const declared = pattern ?? await this.path();
    if (versioned && !pattern) runner.optionalOutputs(declared);
    else runner.outputs(declared);
    // The cache cannot bring back a file that was not declared, so then no stored result may match.
    runner.valueInput("the archive's name", async () => {
      const now = await this.path();
      return matches(runner, declared, now) ? now : crypto.randomUUID();
    });
    return declared;
  }

  /** There is none if it would cover another archive too, as `app-*.zip` does `app-1.0-linux.zip`. */
  async #patternForAnyVersion(): Promise<string | undefined> {
    const runner = this.#runner;
    const path = relativeTo(runner.root, await fillIn(runner, this.template, "\u0001"));
    // Outside the folders that clean empties anyway, it would remove the archives of earlier versions.
    if (!isInWorkFolder(path)) return undefined;
    // A version that starts with a digit leaves `app-docs.zip` to other runners.
    const anyVersion = /^\d/.test(buildVersion(runner) ?? runner.version.toString()) ? "[0-9]*" : "*";
    const pattern = path.replace(/[*?[\]{}]/g, "?").replaceAll("\u0001", anyVersion);
    const others = await Promise.all(this.#all.filter((other) => other !== this).map((other) => other.path()));
    return others.some((other) => matches(runner, pattern, other)) ? undefined : pattern;
  }
}

/** Replaces `{name}` and `{version}` with the project's, in a form that a file's name can have. */
export async function fillIn(runner: Runner, template: string, version?: string): Promise<string> {
  const name = template.includes("{name}") ? (await runner.projectFacts()).name.replace(/^@/, "") : "";
  if (template.includes("{version}")) version ??= await stampedVersion(runner) ?? runner.version.toString();
  return template.replace(/\{(name|version)\}/g, (_, placeholder) => {
    const value = placeholder === "name" ? name : version!;
    return value.replace(/[\\/:*?"<>|]|^\.+$/g, "-");
  });
}

function matches({ root }: Runner, pattern: string, path: string): boolean {
  return new Globs(root, [pattern]).matches(path);
}
