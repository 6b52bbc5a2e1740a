import { basename, dirname, join, resolve } from "@std/path";
import { requireStrings } from "../../api/setting_values.ts";
import { patternsOr, patternsUnder } from "../../files/file_patterns.ts";
import {
  claimDestination,
  ConflictError,
  type PlannedDelivery,
  Publisher,
  type Transfer,
} from "../../kit/building_blocks.ts";
import { selectFiles, sourceFolder } from "../../kit/publishing/select_files.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { leavesRoot, lstatOf, relativeTo, statOf } from "../../platform/file_system.ts";
import { missing, placeSetting } from "./publisher_settings.ts";
import { withVersion } from "./release_name.ts";
import { isSameFile } from "./same_file.ts";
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
    this.#directories.push(...requireStrings("directory", folders));
    return this;
  }

  /** Copies only the files that match, as seen from each directory. `!` excludes. Default: all. */
  files(...globs: string[]): this {
    this.#patterns.push(...requireStrings("files", globs));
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

  protected async expectedDeliveries(expected: readonly string[]): Promise<PlannedDelivery[]> {
    const target = await this.#target();
    const routes: PlannedDelivery[] = [];
    for (const directory of this.#sources()) {
      const files = await this.expectedFiles(expected, patternsUnder(directory, patternsOr(this.#patterns, "**")));
      const items = files.length > LISTED_FILES ? [wholeOf(directory, files)] : files;
      routes.push(...items.map((item) => ({ item, target })));
    }
    return routes;
  }

  protected async transfers(): Promise<Transfer[]> {
    const target = await this.#target();
    const destination = targetFolder(this.root, target);
    const transfers: Transfer[] = [];
    for (const directory of this.#sources()) {
      const source = sourceFolder(this.root, directory, destination);
      const files: Transfer[] = [];
      const remedy = `Check what "${directory}" holds after "bozo package".`;
      for (const file of selectFiles(source, patternsOr(this.#patterns, "**"), remedy)) {
        const [from, to] = [resolve(source, file), this.#placeOf(destination, file)];
        await claimDestination(this, `"${to}"`, from);
        files.push(this.#transfer({ item: relativeTo(this.root, from), target }, from, to));
      }
      transfers.push(...files.length > LISTED_FILES ? [this.#bundle(wholeOf(directory, files), files)] : files);
    }
    return transfers;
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

  #transfer(route: PlannedDelivery, from: string, to: string): Transfer {
    return {
      ...route,
      isPresent: async () => {
        if (!lstatOf(to)) {
          this.#lacking.set(to, Deno.statSync(from).size);
          return false;
        }
        if (statOf(to)?.isFile && await isSameFile(this, from, to)) return true;
        throw new ConflictError({ item: `"${basename(to)}"`, target: `"${dirname(to)}"` }, REMEDY);
      },
      send: () => placeFile(dirname(to), basename(to), { path: from }),
    };
  }

  #bundle(item: string, files: readonly Transfer[]): Transfer {
    let absent: Transfer[] = [];
    return {
      item,
      target: files[0].target,
      isPresent: async () => {
        absent = [];
        for (const file of files) if (!await file.isPresent()) absent.push(file);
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
