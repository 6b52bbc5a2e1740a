import { requireStrings } from "../../api/setting_values.ts";
import {
  claimDestination,
  ConflictError,
  PackagePublisher,
  type PlannedDelivery,
  readSecret,
  type Transfer,
} from "../../kit/building_blocks.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { statOf } from "../../platform/file_system.ts";
import { addressSetting, missing, placeSetting } from "../release/publisher_settings.ts";
import { targetFolder } from "../release/target_folder.ts";
import { FolderFeed } from "./folder_feed.ts";
import { HttpFeed, KEY_REMEDY } from "./http_feed.ts";
import { type Feed, readPackage } from "./nuget_package.ts";

const HTTP = /^https?:/i;

/** Pushes NuGet packages to a folder feed or an HTTP feed. It needs neither nuget nor dotnet. */
export class NugetPush extends PackagePublisher {
  #server?: string;
  #apiKey?: string;
  #login?: { user: string; password: string };
  #feed?: Feed;

  /** The feed: a folder, the URL of a version 3 `index.json`, or that of a version 2 feed. */
  server(feed: string): this {
    const text = placeSetting("server", feed).trim();
    this.#server = HTTP.test(text) ? addressSetting("server", text) : text;
    return this;
  }

  /** The key for an HTTP feed. Default: `NUGET_API_KEY`. */
  apiKey(value: string | undefined): this {
    this.#apiKey = readSecret(this, value);
    return this;
  }

  /** The name and password or token for a private feed, sent as Basic authentication. */
  login(user: string, password: string | undefined): this {
    this.#login = { user: requireStrings("login", [user])[0], password: readSecret(this, password) };
    return this;
  }

  override async execute(): Promise<void> {
    await super.execute();
    this.#feed?.tidy?.();
  }

  protected defaultFiles(): string[] {
    return ["dist/**/*.nupkg", "!dist/**/*.symbols.nupkg"];
  }

  protected async expectedDeliveries(expected: readonly string[]): Promise<PlannedDelivery[]> {
    const target = this.#target();
    return (await this.expectedFiles(expected)).map((item) => ({ item, target }));
  }

  protected async transfers(): Promise<Transfer[]> {
    const target = this.#target();
    const feed = this.#feed = this.#open(target);
    const transfers: Transfer[] = [];
    for (const { item, path } of this.selectedFiles()) {
      const nupkg = await readPackage(path, item);
      const name = `${nupkg.id} ${nupkg.version}`;
      await claimDestination(this, `${name.toLowerCase()} at ${target}`, path);
      const isPresent = async (): Promise<boolean> => {
        const found = await feed.look(nupkg);
        if (found === "other") throw new ConflictError({ item: name, target }, "Release under a new version.");
        return found === "same";
      };
      transfers.push({ item, target, isPresent, send: () => feed.push(nupkg) });
    }
    return transfers;
  }

  #target(): string {
    if (this.#server) return this.#server;
    throw missing("NuGet feed to push to", 'Name one: (n) => n.server("https://…/v3/index.json"), or a folder.');
  }

  #open(server: string): Feed {
    if (HTTP.test(server)) {
      const apiKey = readSecret(this, this.#apiKey, "NUGET_API_KEY");
      if (this.#login?.password === "") throw missing(`password for ${server}`, "Give login() one that is not empty.");
      if (!apiKey && !this.#login) throw missing(`API key for ${server}`, KEY_REMEDY);
      return new HttpFeed(this, { url: server, apiKey, login: this.#login });
    }
    const folder = targetFolder(this.root, server);
    if (/[\\/]/.test(server) || statOf(folder)) return new FolderFeed(folder);
    throw new ConfigurationError(`The feed "${server}" is neither a URL nor a folder`, {
      remedy: `Names from nuget.config are not looked up. Give the feed's URL, or "./${server}" for a new folder.`,
    });
  }
}
