import { resolve } from "@std/path";
import { Runner } from "../../api/runner.ts";
import { requireStrings } from "../../api/setting_values.ts";
import { VERSION_VARIABLES } from "../../kit/building_blocks.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { plural } from "../../platform/units.ts";
import { sourceDate } from "../shared/source_date.ts";
import { ArchiveName, fillIn } from "./archive_name.ts";
import { contentsOf, declareContents, type Selection } from "./contents.ts";

/** What the `zip` and `tar` packagers share. */
export abstract class Archive extends Runner {
  readonly #format: "zip" | "tar.gz";
  readonly #name: ArchiveName;
  readonly #selection: Selection = { folder: ".", globs: [] };
  #prefix = "";

  constructor(format: "zip" | "tar.gz") {
    super();
    this.#format = format;
    this.#name = new ArchiveName(this, `dist/{name}-{version}.${format}`);
  }

  /** Packs what is in this folder, under names relative to it. Default: the project's own files. */
  from(folder: string): this {
    [this.#selection.folder] = requireStrings("from", [folder]);
    return this;
  }

  /** Packs only what these patterns match, relative to `from`. `!` excludes; a folder means all under it. */
  files(...globs: string[]): this {
    for (const glob of requireStrings("files", globs)) this.#selection.globs.push(downwards("files", glob));
    return this;
  }

  /** Puts every entry under this folder. `{name}` and `{version}` stand for the project's. Default: none. */
  prefix(folder: string): this {
    const steps = folder === "" ? [] : downwards("prefix", requireStrings("prefix", [folder])[0]).split(/[\\/]/);
    this.#prefix = steps.filter((step) => step !== "" && step !== ".").join("/");
    return this;
  }

  /** The file to write, which may have `{name}` and `{version}` in it. Default: `dist/{name}-{version}.<format>`. */
  to(path: string): this {
    [this.#name.template] = requireStrings("to", [path]);
    return this;
  }

  async declare(): Promise<void> {
    this.envInputs("SOURCE_DATE_EPOCH", ...VERSION_VARIABLES).passEnv("GIT_CONFIG*");
    this.#selection.ownOutput = await this.#name.declare();
    this.valueInput("the time of its entries", () => sourceDate(this));
    this.valueInput("its prefix", () => fillIn(this, this.#prefix));
    await declareContents(this, this.#selection);
  }

  async execute(): Promise<void> {
    const { writeArchive } = await import("../../formats/archives/write.ts");
    const path = await this.#name.path();
    const { members, entries, files } = await contentsOf(this, this.#selection, await fillIn(this, this.#prefix));
    await writeArchive(resolve(this.root, path), members, {
      format: this.#format,
      time: await sourceDate(this),
      signal: this.abortSignal,
      onProgress: (done) => this.reportProgress({ what: "packing", done, total: entries, unit: "files" }),
    });
    this.logInfo(`Packed ${plural(files, "file")} into ${path}`);
  }
}

/** A name that leads up or starts at a root would make an archive that unpacks outside its folder. */
function downwards(setting: string, path: string): string {
  if (!/^!?([\\/]|[a-z]:[\\/])|(^|[!\\/{,])\.\.($|[\\/},])/i.test(path)) return path;
  throw new ConfigurationError(`${setting}("${path}") leads outside the archive`, {
    remedy: 'Give a relative path without "..". from("…") names the folder that is packed.',
  });
}
