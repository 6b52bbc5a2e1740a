import type { Runner } from "../../api/runner.ts";
import { findCommit, requireCleanTree, TransientError, withRetries } from "../../kit/building_blocks.ts";
import { excerpt } from "../../kit/publishing/replies.ts";
import { BuildError, ConfigurationError } from "../../platform/errors.ts";
import { askGit, git, type GitOptions, runGit } from "../../platform/git.ts";
import { timeLimit } from "../../platform/timers.ts";

const REMOTE_TIMEOUT_MS = 300_000;
const TRANSIENT =
  /could not resolve host|timed out|(failed|unable) to connect|connection (reset|refused|closed)|early EOF|unexpected disconnect|(error:|HTTP) (408|429|5\d\d)/i;

/** Whatever the user's configuration says, nothing else goes along. */
const PUSH = ["push", "--no-follow-tags", "--recurse-submodules=no"];

interface TagOptions {
  name: string;
  remote: string;
  /** The untracked paths that the build began with. */
  untracked: readonly string[];
}

/** The tag of one release, here and at a remote. */
export class ReleaseTag {
  readonly #runner: Runner;
  readonly #name: string;
  readonly #ref: string;
  readonly #remote: string;
  readonly #commit: string;

  private constructor(runner: Runner, name: string, remote: string, commit: string) {
    this.#runner = runner;
    this.#name = name;
    this.#ref = `refs/tags/${name}`;
    this.#remote = remote;
    this.#commit = commit;
  }

  /** Refuses unless the tag can be made and pushed, or is already where it belongs. */
  static async check(runner: Runner, { name, remote, untracked }: TagOptions): Promise<ReleaseTag> {
    const tag = new ReleaseTag(runner, name, remote, await findCommit(runner) ?? await explainNoCommit(runner));
    // A tag says that the release was made from its commit.
    await requireCleanTree(runner, untracked);
    if (await askGit(["remote", "get-url", remote], optionsOf(runner)) === undefined) {
      throw new ConfigurationError(`There is no git remote "${remote}" to push the tag to`, {
        remedy: 'Add it with "git remote add", or name another with remote().',
      });
    }
    await tag.#isHere();
    await withRetries(runner, async () => {
      if (await tag.#isAtRemote()) return;
      await tag.#overNetwork([...PUSH, "--dry-run", "--no-verify", remote, `${tag.#commit}:${tag.#ref}`]);
    });
    return tag;
  }

  /** Makes the tag and pushes it, as far as that is not done. */
  push(message: string): Promise<void> {
    return withRetries(this.#runner, async () => {
      if (await this.#isAtRemote()) return this.#runner.logInfo(`The tag ${this.#name} is already at ${this.#remote}`);
      if (!await this.#isHere()) await this.#make(message);
      await this.#overNetwork([...PUSH, this.#remote, `${this.#ref}:${this.#ref}`]);
      this.#runner.logInfo(`Pushed the tag ${this.#name} to ${this.#remote}`);
    });
  }

  async #isHere(): Promise<boolean> {
    const commit = await askGit(["rev-parse", "--verify", "--quiet", `${this.#ref}^{}`], optionsOf(this.#runner));
    return this.#isRight(commit, "in this checkout", `If it was never pushed, "git tag -d ${this.#name}" removes it.`);
  }

  async #isAtRemote(): Promise<boolean> {
    const listing = await this.#overNetwork(["ls-remote", "--tags", this.#remote, this.#ref, `${this.#ref}^{}`]);
    const commits = new Map(listing.split(/\r?\n/).map((line) => line.split("\t").reverse() as [string, string]));
    const commit = commits.get(`${this.#ref}^{}`) ?? commits.get(this.#ref);
    return this.#isRight(commit, `at ${this.#remote}`, "To finish that release, check out its commit.");
  }

  #isRight(commit: string | undefined, where: string, advice: string): boolean {
    if (commit === undefined || commit === this.#commit) return commit !== undefined;
    throw new BuildError(`The tag "${this.#name}" ${where} is on ${commit}, and this build is of ${this.#commit}`, {
      remedy: `Release under a new version. ${advice}`,
    });
  }

  async #make(message: string): Promise<void> {
    const options = optionsOf(this.#runner);
    if (await askGit(["var", "GIT_COMMITTER_IDENT"], options) === undefined) {
      // Build agents seldom have an identity, and an annotated tag needs one.
      const committer = await git(["log", "-1", "--no-show-signature", "--format=%cn%n%ce", this.#commit], options);
      const [name, email = ""] = committer.split(/\r?\n/);
      options.env = { ...options.env, GIT_COMMITTER_NAME: name || "bozo", GIT_COMMITTER_EMAIL: email };
    }
    await git(["tag", "--annotate", "--message", message, this.#name, this.#commit], options);
  }

  async #overNetwork(args: readonly string[]): Promise<string> {
    const options = optionsOf(this.#runner);
    const timeout = new AbortController();
    using _limit = timeLimit(REMOTE_TIMEOUT_MS, () => timeout.abort());
    const signal = AbortSignal.any([this.#runner.abortSignal, timeout.signal]);
    const { code, stdout, stderr } = await runGit(args, { ...options, signal }).catch((error: unknown) => {
      if (!timeout.signal.aborted) throw error;
      throw new TransientError(`git ${args[0]} got no answer from ${this.#remote} in ${REMOTE_TIMEOUT_MS / 1000} s`);
    });
    if (code === 0) return stdout;
    const message = `git ${args[0]} failed for the tag "${this.#name}": ${excerpt(stderr)}`;
    if (TRANSIENT.test(stderr)) throw new TransientError(message);
    throw new BuildError(message, {
      remedy: `Let this checkout push tags to "${this.#remote}" without a prompt, and run the same command again.`,
    });
  }
}

function optionsOf({ root, env, abortSignal }: Runner): GitOptions {
  return { cwd: root, env, signal: abortSignal };
}

async function explainNoCommit(runner: Runner): Promise<never> {
  const options = optionsOf(runner);
  const refuse = (reason: string, remedy: string): never => {
    throw new ConfigurationError(`The release cannot be tagged: ${reason}`, { remedy });
  };
  if (await askGit(["--version"], options) === undefined) refuse("git is not installed", "Install it.");
  const { code, stderr } = await runGit(["rev-parse", "--git-dir"], options);
  if (code === 0) refuse("the repository has no commit", "Commit the project first.");
  return refuse(excerpt(stderr.replace(/^fatal: /, "")), "Release from a git checkout that belongs to this user.");
}
