import type { Runner } from "../../api/runner.ts";
import { requireStrings } from "../../api/setting_values.ts";
import { findCommit } from "../../kit/building_blocks.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { askGit } from "../../platform/git.ts";
import { missing } from "../release/publisher_settings.ts";

/** What the build file says about GitHub. The rest comes from variables and from git. */
export interface GitHubSettings {
  repository?: string;
  token?: string;
  apiUrl?: string;
}

const COMMIT_VARIABLES = ["GITHUB_SHA", "BUILD_VCS_NUMBER", "CI_COMMIT_SHA", "BUILD_SOURCEVERSION", "GIT_COMMIT"];
const REPOSITORY = /^[\w.-]+\/[\w.-]+$/;

/** A repository's name for a setting. */
export function repositorySetting(name: string): string {
  if (REPOSITORY.test(requireStrings("repository", [name])[0])) return name;
  throw new ConfigurationError("repository() was not given a name like owner/name", { remedy: "Leave out the host." });
}

/** The `owner/name` at the end of a remote's address. */
export function repositoryIn(remote: string): string | undefined {
  return /^(?:\w+:\/\/[^/]+\/|[^/]+:)([\w.-]+\/[\w.-]+?)(?:\.git)?\/?$/.exec(remote.trim())?.[1];
}

/** The repository, as `owner/name`. */
export async function repositoryOf(runner: Runner, settings: GitHubSettings): Promise<string> {
  const { root: cwd, env, abortSignal: signal } = runner;
  const name = settings.repository || env.GITHUB_REPOSITORY ||
    repositoryIn(await askGit(["remote", "get-url", "origin"], { cwd, env, signal }) ?? "");
  if (name) return name;
  throw missing(
    "GitHub repository: no GITHUB_REPOSITORY, and no origin that names one",
    'Call repository("owner/name").',
  );
}

/** The commit that is being built. A CI server may hand the sources over without `.git`, and name it in a variable. */
export async function commitOf(runner: Runner): Promise<string | undefined> {
  return await findCommit(runner) ?? COMMIT_VARIABLES.map((name) => runner.env[name]).find(Boolean);
}
