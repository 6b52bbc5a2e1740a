import { Runner } from "../../api/runner.ts";
import { requireStrings } from "../../api/setting_values.ts";
import { releaseTag, setTagPattern, untrackedFiles } from "../../kit/building_blocks.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { publishersLeftOut, releaseVersion, tagSetting } from "./release_name.ts";
import type { ReleaseTag } from "./release_tag.ts";

/** Under `--build-server`, tags the commit once everything is published, and pushes that tag alone. */
export class GitTagRelease extends Runner {
  #pattern?: string;
  #remote = "origin";
  #untracked: string[] = [];
  #tag?: ReleaseTag;

  /** The tag's name, with `{version}` in it. Default: `rel-{version}`. */
  pattern(text: string): this {
    this.#pattern = tagSetting("pattern", text);
    return this;
  }

  /** The remote to push to, by name. Default: `origin`. */
  remote(name: string): this {
    [this.#remote] = requireStrings("remote", [name]);
    if (/^\w[\w./-]*$/.test(name)) return this;
    throw new ConfigurationError("remote() was not given the name of a remote", {
      remedy: 'Give a name that "git remote" lists.',
    });
  }

  async declare(): Promise<void> {
    this.outputs();
    if (this.#pattern) setTagPattern(this, this.#pattern);
    const { dryRun, step } = this.globalParams;
    if (!(dryRun && step === "publish" && this.buildServer)) return;
    this.logInfo(`Would push the tag ${await releaseTag(this, this.#pattern)} to ${this.#remote}`);
  }

  async postClean(): Promise<void> {
    if (!this.buildServer || this.globalParams.step !== "publish") return;
    // What appears from here on is made from the commit, and does not make the tree dirty.
    this.#untracked = await untrackedFiles(this);
  }

  async prePublish(): Promise<void> {
    if (!this.buildServer) return;
    const { ReleaseTag } = await import("./release_tag.ts");
    const name = await releaseTag(this, this.#pattern);
    this.#tag = await ReleaseTag.check(this, { name, remote: this.#remote, untracked: this.#untracked });
  }

  async postPublish(): Promise<void> {
    if (!this.#tag) return this.logInfo("Not tagging: that takes --build-server");
    const leftOut = publishersLeftOut(this);
    if (leftOut.length > 0) return this.logWarn(`Not tagging: this build left out ${leftOut.join(", ")}`);
    await this.#tag.push(`Release ${await releaseVersion(this)}`);
  }
}
