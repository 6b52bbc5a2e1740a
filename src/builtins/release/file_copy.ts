import { basename, dirname, join, resolve } from "@std/path";
import { texts } from "../../api/setting_values.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { leavesRoot, lstatOf, relativeTo, statOf } from "../../platform/file_system.ts";
import { patternsOr, patternsUnder } from "../shared/file_patterns.ts";
import { claim } from "./destination_claims.ts";
import { clash, type Parcel, Publisher, type Route } from "./publisher.ts";
import { missing, placeSetting } from "./publisher_settings.ts";
import { withVersion } from "./release_name.ts";
import { isSameFile } from "./same_content.ts";
import { expectFiles, selectFiles, sourceFolder } from "./select_files.ts";
import { checkRoom, placeFile, sweepDrafts, targetFolder } from "./target_folder.ts";

/** A folder with more files than this takes one line in logs and summaries. */
const LISTED_FILES = 200;
/** Each copy waits for the disk, so small files go faster side by side. */
const COPIES_AT_ONCE = 16;

const REMEDY =
  'Release under a new version. If the name is the same in every release, put "{version}" into destination().';

/** Copies the files of folders to another folder, each file atomically. */
export class FileCopy extends Publisher {
  readonly #directories: string[] = [];
  readonly #patterns: string[] = [];
  #destination?: string;
  readonly #folders = new Set<string>();
  /** The size of each file that the destination lacks. */
  readonly #lacking = new Map<string, number>();

  /** The folders whose content is copied, with the folders inside them. Default: `dist`. */
  directory(...folders: string[]): this {
    this.#directories.push(...texts("directory", folders));
    return this;
  }

  /** Copies only the files that match, as seen from each directory. `!` excludes. Default: all. */
  files(...globs: string[]): this {
    this.#patterns.push(...texts("files", globs));
    return this;
  }

  /** The folder to copy to, which is made if need be. `{version}` stands for the version. */
  destination(folder: string): this {
    this.#destination = placeSetting("destination", folder);
    return this;
  }

  override async check(): Promise<void> {
    await super.check();
    const bytes = this.#lacking.values().reduce((sum, size) => sum + size, 0);
    const folders = new Set(this.#lacking.keys().map((path) => dirname(path)));
    for (const folder of folders) await checkRoom(folder, bytes);
  }

  override async execute(): Promise<void> {
    await super.execute();
    for (const folder of this.#folders) sweepDrafts(folder);
  }

  protected async forecast(expected: readonly string[]): Promise<Route[]> {
    const target = await this.#target();
    const routes: Route[] = [];
    for (const directory of this.#sources()) {
      const files = await expectFiles(this, patternsUnder(directory, patternsOr(this.#patterns, "**")), expected);
      const items = files.length > LISTED_FILES ? [wholeOf(directory, files)] : files;
      routes.push(...items.map((item) => ({ item, target })));
    }
    return routes;
  }

  protected async parcels(): Promise<Parcel[]> {
    const target = await this.#target();
    const destination = targetFolder(this.root, target);
    const parcels: Parcel[] = [];
    for (const directory of this.#sources()) {
      const source = sourceFolder(this.root, directory, destination);
      const files: Parcel[] = [];
      const remedy = `Check what "${directory}" holds after "bozo package".`;
      for (const file of selectFiles(source, patternsOr(this.#patterns, "**"), remedy)) {
        const [from, to] = [resolve(source, file), this.#placeOf(destination, file)];
        await claim(this, `"${to}"`, from);
        files.push(this.#parcel({ item: relativeTo(this.root, from), target }, from, to));
      }
      parcels.push(...files.length > LISTED_FILES ? [this.#bundle(wholeOf(directory, files), files)] : files);
    }
    return parcels;
  }

  #sources(): string[] {
    return this.#directories.length > 0 ? this.#directories : ["dist"];
  }

  #target(): Promise<string> {
    if (this.#destination) return withVersion(this, this.#destination);
    throw missing("destination to copy to", 'Name one: (f) => f.directory("dist").destination("/srv/releases").');
  }

  #placeOf(destination: string, file: string): string {
    if (leavesRoot(file)) {
      throw new ConfigurationError(`files() matches "${file}", which is outside the directory`, {
        remedy: "Name its folder with directory().",
      });
    }
    const path = join(destination, file);
    this.#folders.add(dirname(path));
    return path;
  }

  #parcel(route: Route, from: string, to: string): Parcel {
    return {
      ...route,
      isThere: async () => {
        if (!lstatOf(to)) {
          this.#lacking.set(to, Deno.statSync(from).size);
          return false;
        }
        if (statOf(to)?.isFile && await isSameFile(this, from, to)) return true;
        throw clash({ item: `"${basename(to)}"`, target: `"${dirname(to)}"` }, REMEDY);
      },
      send: () => placeFile(dirname(to), basename(to), { path: from }),
    };
  }

  #bundle(item: string, files: readonly Parcel[]): Parcel {
    let absent: Parcel[] = [];
    return {
      item,
      target: files[0].target,
      isThere: async () => {
        absent = [];
        for (const file of files) if (!await file.isThere()) absent.push(file);
        return absent.length === 0;
      },
      send: async () => {
        const stop = this.abortSignal;
        for (let start = 0; start < absent.length; start += COPIES_AT_ONCE) {
          stop.throwIfAborted();
          const copies = absent.slice(start, start + COPIES_AT_ONCE).map((file) => file.send());
          // A failure is thrown only once the other copies have ended.
          await Promise.allSettled(copies);
          await Promise.all(copies);
        }
      },
    };
  }
}

function wholeOf(directory: string, files: readonly unknown[]): string {
  return `${directory} (${files.length} files)`;
}
