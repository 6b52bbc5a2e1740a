import { join } from "@std/path";
import { Runner } from "../../api/runner.ts";
import { requireStrings } from "../../api/setting_values.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { entriesOf, removeTree, withFolderOf } from "../../platform/file_system.ts";
import { plural } from "../../platform/units.ts";
import { nameInUrl, shownUrl, type Source, sourceFor, sourceOf, type UrlOptions } from "./sources.ts";

/** Zip files that are used as they are. */
const KEPT_WHOLE = /\.(jar|war|whl|pyz)$/i;
const NOT_UNPACKED = /\.(xz|txz|bz2|tbz2?|zst|7z|rar)$/i;
const ARCHIVE = /\.(zip|nupkg|tar|tgz|gz)$/i;

/**
 * A tool that is fetched by URL, checked against its SHA-256, and kept in the cache. A zip or tar archive is unpacked.
 * Extend it and call `url()` in the constructor, or use `bozo.requiredTool("download", …)` and name it with `label()`.
 */
export class Download extends Runner {
  readonly #sources: Source[] = [];
  #strip = 0;
  #fileName?: string;

  /** Where the tool is. Call it once for each system that has a file of its own. */
  url(address: string, options: UrlOptions): this {
    const source = sourceOf(requireStrings("url", [address])[0], options);
    for (const [name, value] of Object.entries(source.headers ?? {})) {
      if (/auth|token|key|cookie/i.test(name)) this.buildConfiguration.mask(value);
    }
    this.#sources.push(source);
    return this;
  }

  /** Drops this many leading folders from the names in the archive. Default: 0. */
  stripFolders(count: number): this {
    if (!(Number.isInteger(count) && count >= 0)) {
      throw new ConfigurationError(`stripFolders() was given ${count}`, {
        remedy: "Give it a whole number, 0 or more.",
      });
    }
    this.#strip = count;
    return this;
  }

  /** Saves the file under this name, and does not unpack it. Default: the last part of the URL. */
  fileName(name: string): this {
    [this.#fileName] = requireStrings("fileName", [name]);
    if (!/[\\/]|^\.+$/.test(name)) return this;
    throw new ConfigurationError(`fileName("${name}") is a path`, { remedy: "Give it a plain name." });
  }

  /** Puts the tool into an empty folder. After a failure, the folder is gone. */
  async retrieve(destination: string): Promise<void> {
    // This class is part of "bozo", which every build loads.
    const [{ cachedDownload }, { fetchFile }] = await Promise.all([
      import("./download_cache.ts"),
      import("./fetch_file.ts"),
    ]);
    try {
      const source = sourceFor(this.#sources, Deno.build);
      const origin = shownUrl(source.url);
      const fetch = (path: string): Promise<void> => {
        this.logInfo(`Downloading ${origin}`);
        return fetchFile(this, source, path);
      };
      const file = await cachedDownload(this, { sha256: source.sha256, origin, fetch });
      await this.#install(file, source.url, destination);
    } catch (error) {
      removeTree(destination);
      throw error;
    }
  }

  async #install(file: string, url: URL, destination: string): Promise<void> {
    const [{ formatOf }, { unpack }] = await Promise.all([
      import("../../formats/archives/entries.ts"),
      import("../../formats/archives/unpack.ts"),
    ]);
    const name = nameInUrl(url);
    if (!this.#fileName && NOT_UNPACKED.test(name)) {
      throw new ConfigurationError(`Cannot unpack "${name}": only zip, tar and tar.gz are read`, {
        remedy: `Use the tool's zip or tar.gz file, or keep this one whole with fileName("${name}").`,
      });
    }
    if (this.#fileName || KEPT_WHOLE.test(name) || !(ARCHIVE.test(name) || formatOf(file))) {
      return installProgram(file, join(destination, this.#fileName ?? name));
    }
    await unpack(file, destination, { name, strip: this.#strip, signal: this.abortSignal });
    if (entriesOf(destination).length > 0) return;
    const where = this.#strip ? ` below ${plural(this.#strip, "folder")}` : "";
    throw new ConfigurationError(`"${name}" holds nothing${where}`, {
      remedy: "Check the address, and the count in stripFolders().",
    });
  }
}

/** Copies a file out of the cache, and makes the copy executable. */
export function installProgram(file: string, path: string): void {
  withFolderOf(path, () => Deno.copyFileSync(file, path));
  if (Deno.build.os !== "windows") Deno.chmodSync(path, 0o755);
}
