import { extname, resolve } from "@std/path";
import { Runner } from "../../api/runner.ts";
import { requireStrings } from "../../api/setting_values.ts";
import { findFiles } from "../../files/find_files.ts";
import { Globs } from "../../files/globs.ts";
import { WORK_FOLDERS } from "../../files/work_folders.ts";
import { encodeText, isPastLimit, readDecoded, type TextForm } from "../../formats/text.ts";
import { stampedVersion, VERSION_VARIABLES } from "../../kit/building_blocks.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { statOf, writeAtomically } from "../../platform/file_system.ts";
import { looksSecret } from "../../platform/secrets.ts";
import { plural } from "../../platform/units.ts";
import { layerFiles, layerPatterns, readLayers } from "./layers.ts";
import { MAX_FILE_BYTES } from "./read_values.ts";
import { render } from "./templating/render.ts";
import { keysIn, parseTemplate, type Template } from "./templating/template.ts";
import { valueOfText, type Values } from "./value.ts";

/** A `.env.template` is by custom copied and filled in by hand, and that copy must not be written over. */
const DEFAULT_TEMPLATES = [
  "**/*.template",
  "!**/.env.template",
  "!**/{bin,obj,vendor}",
  ...WORK_FOLDERS.map((folder) => `!${folder}`),
];

/** Makes a file from each template, with values that are layered by environment and machine. */
export class FileTemplating extends Runner {
  readonly #globs: string[] = [];
  readonly #excluded: string[] = [];
  readonly #configFiles: string[] = [];
  #configPath?: string;
  /** Each template by the file that it makes. */
  readonly #templates = new Map<string, string>();

  /** The templates. Each makes the file of its name less the last extension. Default: every `*.template`. */
  templateFiles(...globs: string[]): this {
    this.#globs.push(...requireStrings("templateFiles", globs));
    return this;
  }

  /** Templates to leave out. */
  excludeFiles(...globs: string[]): this {
    this.#excluded.push(...requireStrings("excludeFiles", globs));
    return this;
  }

  /** The folder with the files of values: `default`, then the environment's, then the machine's. Default: `config`. */
  configPath(folder: string): this {
    [this.#configPath] = requireStrings("configPath", [folder]);
    return this;
  }

  /** More files of values, which must exist. They are read last. */
  configFile(...paths: string[]): this {
    this.#configFiles.push(...requireStrings("configFile", paths));
    return this;
  }

  declare(): void {
    this.outputs();
    for (const file of this.#findTemplates()) {
      const target = this.#targetOf(file);
      this.#templates.set(target, file);
      this.outputs(target);
    }
    const keys = [...this.#templates.values()].flatMap((file) => keysIn(this.#read(file).template));
    // A password from a file of values is unknown to the cache, which would store it and might share it.
    if (keys.some(looksSecret)) return;
    // The cache would hash such a file first. Uncached, `execute()` refuses it at once.
    if (this.#valueFiles().some((file) => isPastLimit(resolve(this.root, file), MAX_FILE_BYTES))) return;
    this.inputs(...this.#templates.values(), ...layerPatterns(this.#configPath ?? "config"), ...this.#configFiles);
    this.valueInput("the files of values", () => this.#sources());
    this.envInputs(...new Set(variablesIn(keys))).passEnv("MACHINENAME");
    if (keys.includes("build.version")) {
      this.envInputs(...VERSION_VARIABLES).valueInput("the version", () => stampedVersion(this));
    }
    if (keys.includes("build.machine")) this.valueInput("the machine's name", () => this.#machine());
  }

  async execute(): Promise<void> {
    const sources = this.#sources();
    const values = await readLayers(this.root, sources);
    const templates = [...this.#templates].map(([target, file]) => ({ target, file, ...this.#read(file) }));
    const keys = templates.flatMap(({ template }) => keysIn(template));
    await this.#addBuildValues(values, keys);
    for (const key of new Set(keys)) {
      const warning = values.get(key)?.warning;
      if (warning) this.logWarn(`The value of "${key}" ${warning}. If that is not meant, fix the line.`);
    }
    // All are filled in before any is written, so that a missing key leaves no half-made set.
    const results = templates.map(({ target, file, template, form }) => {
      return { target, file, content: encodeText(render(template, { file, target, values, sources }), form) };
    });
    for (const { target, file, content } of results) {
      this.logDebug(`Making ${target} from ${file}`);
      const executable = (statOf(resolve(this.root, file))?.mode ?? 0) & 0o100;
      writeAtomically(resolve(this.root, target), content, { mode: executable ? 0o755 : undefined });
    }
    this.logInfo(`Made ${plural(results.length, "file")}${sources.length > 0 ? ` with ${sources.join(", ")}` : ""}`);
  }

  #findTemplates(): string[] {
    const patterns = this.#globs.length > 0 ? this.#globs : DEFAULT_TEMPLATES;
    const globs = new Globs(this.root, [...patterns, "!**/node_modules"]);
    const excluded = new Globs(this.root, this.#excluded);
    const files = findFiles(this.root, globs);
    const [unmatched] = globs.unmatched();
    if (unmatched === undefined) return files.filter((file) => !excluded.matches(file));
    throw new ConfigurationError(`No template matches "${unmatched}"`, {
      remedy: 'Name the templates, as in templateFiles("src/**/*.config.template"). They must exist before the build.',
    });
  }

  #targetOf(file: string): string {
    const target = file.slice(0, file.length - extname(file).length);
    const rival = this.#templates.get(target);
    if (target !== file && !rival) return target;
    const problem = rival ? `makes "${target}", as "${rival}" does` : "has no extension to take off";
    throw new ConfigurationError(`The template "${file}" ${problem}`, {
      remedy: "Name each template after its file, plus one extension, or leave it out with excludeFiles().",
    });
  }

  #read(file: string): { template: Template; form: TextForm } {
    const decoded = readDecoded(resolve(this.root, file));
    if (decoded) return { template: parseTemplate(decoded.text, file), form: decoded.form };
    throw new ConfigurationError(`The template "${file}" is not a file, or clean has removed it`, {
      remedy: "Keep templates with the source, and narrow templateFiles() to them.",
    });
  }

  #sources(): string[] {
    const folder = this.#configPath ?? "config";
    if (this.#configPath && !statOf(resolve(this.root, folder))?.isDirectory) {
      throw new ConfigurationError(`configPath("${folder}") names no folder`, {
        remedy: "Give it the folder that holds default.json or its like. A single file is named with configFile().",
      });
    }
    return this.#valueFiles();
  }

  #valueFiles(): string[] {
    const folder = this.#configPath ?? "config";
    const layers = layerFiles(this.root, { folder, environment: this.environment, machine: this.#machine() });
    return [...layers, ...this.#configFiles];
  }

  #machine(): string {
    return this.env.MACHINENAME || Deno.hostname();
  }

  /** The project's own keys win. */
  async #addBuildValues(values: Values, keys: readonly string[]): Promise<void> {
    const version = keys.includes("build.version") ? await stampedVersion(this) : undefined;
    for (const [name, text] of Object.entries({ environment: this.environment, machine: this.#machine(), version })) {
      if (text === undefined || values.has(`build.${name}`)) continue;
      values.set(`build.${name}`, { text, json: JSON.stringify(text) });
    }
    for (const name of variablesIn(keys).filter((name) => Object.hasOwn(this.env, name))) {
      if (!values.has(`env.${name}`)) values.set(`env.${name}`, valueOfText(this.env[name]));
    }
  }
}

function variablesIn(keys: readonly string[]): string[] {
  return keys.filter((key) => key.startsWith("env.")).map((key) => key.slice("env.".length));
}
