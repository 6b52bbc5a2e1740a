import { requireStrings } from "../../api/setting_values.ts";
import {
  claimDestination,
  PackagePublisher,
  type PlannedDelivery,
  readSecret,
  releaseTag,
  type Transfer,
  withRetries,
} from "../../kit/building_blocks.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { addressSetting } from "../release/publisher_settings.ts";
import { isPreRelease, releaseVersion, tagSetting, withVersion } from "../release/release_name.ts";
import { releaseNotes } from "../release/release_notes.ts";
import { GitHubApi } from "./github_api.ts";
import { commitOf, type GitHubSettings, repositoryOf, repositorySetting } from "./github_settings.ts";
import { assetFor, ReleaseDraft } from "./release_draft.ts";

const LIMITS = { notes: 125_000, title: 255, assets: 1000, assetBytes: 2 ** 31 - 1 };

/** Makes a release on GitHub: a draft first, then its files, and only then published. */
export class GithubRelease extends PackagePublisher {
  readonly #github: GitHubSettings = {};
  #tag?: string;
  #title?: string;
  #notes?: string;
  #staysDraft = false;
  #draft?: ReleaseDraft;

  /** As `owner/name`. Default: `GITHUB_REPOSITORY`, else the remote `origin`. */
  repository(name: string): this {
    this.#github.repository = repositorySetting(name);
    return this;
  }

  /** Default: `GITHUB_TOKEN`, else `GH_TOKEN`. */
  token(value: string | undefined): this {
    this.#github.token = readSecret(this, value);
    return this;
  }

  /** The API of a GitHub Enterprise Server. Default: `GITHUB_API_URL`, else that of github.com. */
  apiUrl(url: string): this {
    this.#github.apiUrl = addressSetting("apiUrl", url);
    return this;
  }

  /** The tag, with `{version}` in it. Default: the pattern of `git_tag_release`, else `rel-{version}`. */
  tag(pattern: string): this {
    this.#tag = tagSetting("tag", pattern);
    return this;
  }

  /** The title; `{version}` stands for the version. Default: the project's name and version. */
  title(text: string): this {
    [this.#title] = requireStrings("title", [text]);
    return this;
  }

  /** The release notes, in Markdown. Default: the changelog's entry for this version, else what is unreleased. */
  notes(text: string): this {
    this.#notes = String(text ?? "");
    return this;
  }

  /** Leaves the release a draft, for someone to publish. */
  draft(): this {
    this.#staysDraft = true;
    return this;
  }

  override async check(): Promise<void> {
    await this.deliveries();
    await withRetries(this, () => this.#draft!.checkRepository());
    await super.check();
  }

  protected defaultFiles(): string[] {
    return ["dist/*", "!dist/*/*"];
  }

  protected async expectedDeliveries(expected: readonly string[]): Promise<PlannedDelivery[]> {
    const route = await this.#route();
    const items = await this.expectedFiles(expected);
    return [...items.map((item) => ({ item, target: assetsTarget(route) })), route];
  }

  protected async transfers(): Promise<Transfer[]> {
    const api = await GitHubApi.open(this, this.#github);
    const route = await this.#route();
    const version = await releaseVersion(this);
    const title = this.#title ? await withVersion(this, this.#title) : `${(await this.projectFacts()).name} ${version}`;
    const notes = this.#notes ?? await releaseNotes(this);
    checkLimit("The title", [...title].length, LIMITS.title, "characters", "Shorten it with title().");
    checkLimit(
      "The text of the release notes",
      [...notes].length,
      LIMITS.notes,
      "characters",
      "Shorten the changelog's entry, or give notes().",
    );
    const commit = await commitOf(this);
    if (!commit) this.logWarn("There is no git commit here, so a new tag goes on the repository's default branch");
    const draft = this.#draft = new ReleaseDraft(this, api, {
      tag_name: await releaseTag(this, this.#tag),
      target_commitish: commit,
      name: title,
      body: notes,
      prerelease: isPreRelease(this, version),
    });
    const release: Transfer = this.#staysDraft
      ? { ...route, isPresent: async () => await draft.stage() !== "absent", send: async () => void await draft.open() }
      : { ...route, isPresent: async () => await draft.stage() === "published", send: () => draft.publish() };
    return [...await this.#assets(draft, assetsTarget(route)), release];
  }

  async #assets(draft: ReleaseDraft, target: string): Promise<Transfer[]> {
    const files = this.selectedFiles({ mayBeNone: true });
    checkLimit("The release", files.length, LIMITS.assets, "files", "Put them into an archive.");
    const transfers = new Map<string, Transfer>();
    for (const { item, path } of files) {
      const { size } = Deno.statSync(path);
      checkLimit(`"${item}"`, size, LIMITS.assetBytes, "bytes", "Split it.");
      if (size === 0) {
        throw new ConfigurationError(`"${item}" is empty, and GitHub takes no empty file`, {
          remedy: `Leave it out with files("!${item}").`,
        });
      }
      const asset = assetFor(path);
      const key = asset.name.toLowerCase();
      await claimDestination(this, `"${key}" in ${target}`, path);
      transfers.set(key, { item, target, isPresent: () => draft.has(asset), send: () => draft.upload(asset) });
    }
    return [...transfers.values()];
  }

  async #route(): Promise<PlannedDelivery> {
    const item = `release ${await releaseTag(this, this.#tag)}`;
    return { item, target: `GitHub repository ${await repositoryOf(this, this.#github)}` };
  }
}

function assetsTarget({ item, target }: PlannedDelivery): string {
  return `${item} of ${target}`;
}

function checkLimit(subject: string, count: number, limit: number, unit: string, remedy: string): void {
  if (count <= limit) return;
  throw new ConfigurationError(`${subject} has ${count} ${unit}, past GitHub's limit of ${limit}`, { remedy });
}
