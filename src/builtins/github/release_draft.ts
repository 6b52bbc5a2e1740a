import { basename } from "@std/path";
import type { Runner } from "../../api/runner.ts";
import { sha256OfFile } from "../../files/hash.ts";
import { isRecord } from "../../formats/json.ts";
import { ConflictError, TransientError } from "../../kit/building_blocks.ts";
import { UPLOAD_TIMEOUT_MS, withDownload } from "../../kit/publishing/replies.ts";
import { BuildError } from "../../platform/errors.ts";
import { isSameFile, mayDifferInBytes } from "../release/same_file.ts";
import { type GitHubApi, GitHubRefusal, type GitHubRequest } from "./github_api.ts";
import {
  type Asset,
  isAsset,
  isGitPointer,
  isRelease,
  isRepository,
  type Release,
  type Shape,
} from "./github_shapes.ts";

/** What a release is to be, in the API's own words. */
export interface WantedRelease {
  tag_name: string;
  /** Without one, a new tag goes on the default branch. */
  target_commitish?: string;
  name: string;
  body: string;
  prerelease: boolean;
}

/** A file to attach. `label` is its own name, where GitHub might not keep that. */
export interface WantedAsset {
  path: string;
  name: string;
  label?: string;
}

/** One release on its way from nothing, through a draft with files, to published. Any step may be done already. */
export class ReleaseDraft {
  readonly #runner: Runner;
  readonly #api: GitHubApi;
  readonly #wanted: WantedRelease;
  /** What GitHub last said. It is forgotten when a change fails, as that may have had its effect all the same. */
  #known?: { release?: Release };

  constructor(runner: Runner, api: GitHubApi, wanted: WantedRelease) {
    this.#runner = runner;
    this.#api = api;
    this.#wanted = wanted;
  }

  /** Refuses a token that may not write, a commit that GitHub lacks, and a tag that is on another commit. */
  async checkRepository(): Promise<void> {
    const { tag_name: tag, target_commitish: commit } = this.#wanted;
    const { repository } = this.#api;
    const rights = (await this.#api.find("", isRepository))?.permissions;
    // An app's token, such as that of GitHub Actions, shows no rights at all, whatever it has.
    if (rights?.pull && !rights.push) {
      throw new BuildError(`The token may read ${repository}, but not write to it`, { remedy: "Use one that may." });
    }
    if (!commit) return;
    await this.#api.find(`commits/${commit}?per_page=1`, isRecord).catch((error: unknown) => {
      if (!(error instanceof GitHubRefusal && error.status === 422)) throw error;
      throw new BuildError(`${repository} does not have the commit ${commit}`, { remedy: "Push it first." });
    });
    let tagged = (await this.#api.find(`git/ref/tags/${encodeURIComponent(tag)}`, isGitPointer))?.object;
    if (tagged?.type === "tag") tagged = (await this.#api.call(`git/tags/${tagged.sha}`, isGitPointer)).object;
    if (tagged && tagged.sha !== commit) {
      throw new BuildError(`The tag "${tag}" of ${repository} is on ${tagged.sha}, and this build is of ${commit}`, {
        remedy: "Release under a new version, or check out that tag.",
      });
    }
  }

  async stage(): Promise<"absent" | "draft" | "published"> {
    const release = await this.#look();
    if (!release) return "absent";
    return release.draft ? "draft" : "published";
  }

  /** Whether the release has a file. Rejects if it has another of that name, or can take no more. */
  async has(wanted: WantedAsset): Promise<boolean> {
    const release = await this.#look();
    const asset = release && assetOf(release, wanted);
    const target = `The release ${this.#wanted.tag_name} of ${this.#api.repository}`;
    if (asset && (asset.state ?? "uploaded") === "uploaded") {
      if (await this.#isSame(asset, wanted.path)) return true;
      throw new ConflictError({ item: `"${asset.name}"`, target });
    }
    if (!release?.immutable || release.draft) return false;
    throw new BuildError(`${target} lacks "${wanted.name}", and is immutable`, {
      remedy: "Release under a new version.",
    });
  }

  async upload(wanted: WantedAsset): Promise<void> {
    const { path, name, label } = wanted;
    const release = await this.open();
    if (!release.upload_url) throw this.#api.notGitHub();
    const broken = assetOf(release, wanted);
    if (broken) await this.#change(`releases/assets/${broken.id}`, isRecord, { method: "DELETE" });
    const query = `?name=${encodeURIComponent(name)}${label ? `&label=${encodeURIComponent(label)}` : ""}`;
    const asset = await this.#change(release.upload_url.split("{")[0] + query, isAsset, {
      method: "POST",
      headers: { "content-type": "application/octet-stream", "content-length": `${Deno.statSync(path).size}` },
      body: () => Deno.openSync(path).readable,
      timeoutMs: UPLOAD_TIMEOUT_MS,
    });
    release.assets = [...release.assets?.filter((other) => other !== broken) ?? [], asset];
  }

  /** The release, made as a draft if there is none: a published one may be immutable, and would be seen half full. */
  async open(): Promise<Release> {
    const release = await this.#look() ??
      await this.#change("releases", isRelease, { method: "POST", json: { ...this.#wanted, draft: true } });
    this.#known = { release };
    return release;
  }

  async publish(): Promise<void> {
    const { id, body } = await this.open();
    // Notes that someone wrote into the draft stay.
    const { tag_name, target_commitish, prerelease } = this.#wanted;
    const json = { tag_name, target_commitish, prerelease, body: body || this.#wanted.body, draft: false };
    this.#known = { release: await this.#change(`releases/${id}`, isRelease, { method: "PATCH", json }) };
  }

  async #change<T>(path: string, shape: Shape<T>, options: GitHubRequest): Promise<T> {
    try {
      return await this.#api.call(path, shape, options);
    } catch (error) {
      this.#known = undefined;
      const overtaken = error instanceof GitHubRefusal && error.message.includes("already_exists");
      throw overtaken ? new TransientError(error.message) : error;
    }
  }

  async #look(): Promise<Release | undefined> {
    const tag = encodeURIComponent(this.#wanted.tag_name);
    this.#known ??= { release: await this.#api.find(`releases/tags/${tag}`, isRelease) ?? await this.#findDraft() };
    return this.#known.release;
  }

  /** A draft is not found by its tag. Of several, every build takes the oldest. */
  async #findDraft(): Promise<Release | undefined> {
    const releases = await this.#api.list("releases", isRelease, ({ tag_name }) => tag_name === this.#wanted.tag_name);
    return releases.sort((a, b) => a.id - b.id)[0];
  }

  async #isSame({ id, name, size, digest, browser_download_url: address }: Asset, path: string): Promise<boolean> {
    if (digest === `sha256:${await sha256OfFile(path)}`) return true;
    const bytesDiffer = digest?.startsWith("sha256:") || size !== Deno.statSync(path).size;
    if (bytesDiffer && !mayDifferInBytes(path)) return false;
    const headers = { accept: "application/octet-stream" };
    const reply = await this.#api.get(`releases/assets/${id}`, headers) ??
      (address && await this.#api.get(address, headers));
    if (reply) return await withDownload(reply, (theirs) => isSameFile(this.#runner, path, theirs));
    // GitHub itself serves every file; a server that only mimics its API may not.
    if (!bytesDiffer) this.#runner.logWarn(`The server does not hand out "${name}", so only its size was compared`);
    return !bytesDiffer;
  }
}

/** GitHub rewrites odd names in ways of its own. A plain one is kept, so that a retry finds the file again. */
export function assetFor(path: string): WantedAsset {
  const own = basename(path);
  const name = own.replace(/[^\w+@-]+/g, ".").replace(/^\./, "default.").replace(/\.$/, "");
  return name === own && !/[+@]/.test(name) ? { path, name } : { path, name, label: own };
}

/** A file whose name was rewritten after all is known by its label. */
function assetOf({ assets }: Release, { name, label }: WantedAsset): Asset | undefined {
  return assets?.find((asset) => asset.name.toLowerCase() === name.toLowerCase()) ??
    assets?.find((asset) => label && asset.label === label);
}
