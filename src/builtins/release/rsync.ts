import { join, resolve } from "@std/path";
import { requireStrings } from "../../api/setting_values.ts";
import {
  ConflictError,
  type PlannedDelivery,
  Publisher,
  readSecret,
  type Transfer,
  TransientError,
} from "../../kit/building_blocks.ts";
import { excerpt } from "../../kit/publishing/replies.ts";
import { sourceFolder } from "../../kit/publishing/select_files.ts";
import { BuildError } from "../../platform/errors.ts";
import { removeTree, statOf } from "../../platform/file_system.ts";
import { abridge } from "../../platform/units.ts";
import { withScratch } from "../../platform/with_scratch.ts";
import { missing, placeSetting } from "./publisher_settings.ts";
import { withVersion } from "./release_name.ts";
import { changesIn, folderArgument, isRemote, isTransientExit } from "./rsync_text.ts";
import { isSameFile, mayDifferInBytes } from "./same_file.ts";
import { checkRoom, targetFolder } from "./target_folder.ts";

/** The two sides of a transfer. */
interface Ends {
  source: string;
  destination: string;
  /** The destination, if it is on this machine. */
  folder?: string;
}

/** Where unfinished files lie in a local destination, so that the next run can remove those of a killed one. */
const DRAFTS = ".bozo-rsync";

const REMEDY = 'Put "{version}" into destination(), or call overwrite() if it is a site that each release replaces.';

/** Sends a folder's content with rsync: to a folder, over SSH or to an rsync daemon. */
export class Rsync extends Publisher {
  #directory = "dist";
  #destination?: string;
  #password?: string;
  #overwrite = false;
  #drafts?: string;
  readonly #args: string[] = [];

  /** The folder whose content is sent. Default: `dist`. */
  directory(folder: string): this {
    [this.#directory] = requireStrings("directory", [folder]);
    return this;
  }

  /** A folder, `host:path` or `rsync://host/module/path`. `{version}` stands for the version. */
  destination(target: string): this {
    this.#destination = placeSetting("destination", target);
    return this;
  }

  /** The password for an rsync daemon. Default: `RSYNC_PASSWORD`. */
  password(value: string | undefined): this {
    this.#password = readSecret(this, value);
    return this;
  }

  /** Replaces files that differ, as a site needs. Without it they stop the release. */
  overwrite(): this {
    this.#overwrite = true;
    return this;
  }

  /** More arguments for rsync, such as `--exclude=*.map` or `--rsh=ssh -p 2222`. */
  args(...args: string[]): this {
    this.#args.push(...requireStrings("args", args));
    return this;
  }

  override async execute(): Promise<void> {
    try {
      await super.execute();
    } finally {
      if (this.#drafts) removeTree(this.#drafts);
    }
  }

  protected async expectedDeliveries(): Promise<PlannedDelivery[]> {
    if (!this.#destination) throw missing("destination for rsync", 'Name one: (r) => r.destination("host:/srv/site").');
    return [{ item: this.#directory, target: await withVersion(this, this.#destination) }];
  }

  protected async transfers(): Promise<Transfer[]> {
    const [route] = await this.expectedDeliveries();
    const folder = isRemote(route.target) ? undefined : targetFolder(this.root, route.target);
    const source = sourceFolder(this.root, this.#directory, folder);
    this.#drafts = folder && join(folder, DRAFTS);
    const ends = { source, folder, destination: folder ?? route.target };
    return [{ ...route, isPresent: () => this.#isPresent(route, ends), send: () => this.#send(route, ends) }];
  }

  async #isPresent({ target }: PlannedDelivery, ends: Ends): Promise<boolean> {
    const { source, folder } = ends;
    if (folder) await checkRoom(folder, 0);
    if (folder && !statOf(folder)) {
      // A dry run cannot look into a folder whose parent is missing. This one still tries the program and its flags.
      await withScratch((empty) => this.#changes({ source, destination: empty }));
      return false;
    }
    const changes = await this.#changes(ends);
    if (this.#overwrite || changes.length === 0) return changes.length === 0;
    const additions = new Set(await this.#changes(ends, "--ignore-existing"));
    const differing = await this.#trulyDiffering(changes.filter((name) => !additions.has(name)), ends);
    if (differing.length === 0) return additions.size === 0;
    throw new ConflictError({ item: abridge(differing.map((name) => `"${name}"`)), target }, REMEDY);
  }

  async #send(route: PlannedDelivery, ends: Ends): Promise<void> {
    if (this.#drafts) Deno.mkdirSync(this.#drafts, { recursive: true });
    const manner = this.#overwrite ? "--delay-updates" : "--ignore-existing";
    await this.#rsync([manner, ...this.#drafts ? [`--temp-dir=${DRAFTS}`] : []], ends);
    // rsync says nothing of a file that it passed over because someone else had just put one there.
    if (!this.#overwrite) await this.#isPresent(route, ends);
  }

  async #changes(ends: Ends, ...flags: string[]): Promise<string[]> {
    return changesIn(await this.#rsync(["--dry-run", "--itemize-changes", ...flags], ends));
  }

  /** Of the files that have other bytes at the destination, those that also have other content. */
  async #trulyDiffering(names: string[], { source, destination }: Ends): Promise<string[]> {
    const certain = names.filter((name) => !mayDifferInBytes(resolve(source, name)));
    if (certain.length > 0 || names.length === 0) return certain;
    return await withScratch(async (copies) => {
      await this.#rsync(["--files-from=-", "--from0"], { source: destination, destination: copies }, names.join("\0"));
      const differing: string[] = [];
      for (const name of names) {
        const theirs = join(copies, name);
        if (!statOf(theirs)?.isFile || !await isSameFile(this, resolve(source, name), theirs)) differing.push(name);
      }
      return differing;
    });
  }

  async #rsync(flags: string[], { source, destination }: Ends, input?: string): Promise<string> {
    const always = ["--recursive", "--links", "--checksum", "--timeout=300", `--exclude=/${DRAFTS}/`];
    const mode = this.#overwrite ? ["--executability"] : [];
    const ends = [source, destination].map((end) => folderArgument(end, this.root));
    const { code, stdout, stderr } = await this.executeCommand(
      "rsync",
      ["rsync", ...always, ...mode, ...flags, ...this.#args, "--", ...ends],
      {
        env: this.#password ? { RSYNC_PASSWORD: this.#password } : {},
        input,
        capture: true,
        allowFailure: true,
        install: "Install rsync, here and on the server.",
      },
    );
    if (code === 0) return stdout;
    const message = `rsync failed with exit code ${code}: ${excerpt(stderr)}`;
    if (isTransientExit(code, stderr)) throw new TransientError(message);
    throw new BuildError(message, {
      remedy: "Check the destination, that the folder above it exists, and that the login needs no prompt.",
    });
  }
}
