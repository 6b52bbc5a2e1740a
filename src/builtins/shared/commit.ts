import type { Runner } from "../../api/runner.ts";
import { gitVariables } from "../../files/project_files.ts";
import { askGit } from "../../platform/git.ts";

/** The full hash of the commit that is checked out; `undefined` without git, a repository or a commit. */
export function findCommit({ root, env, abortSignal }: Runner): Promise<string | undefined> {
  return askGit(["rev-parse", "--verify", "--quiet", "HEAD"], {
    cwd: root,
    env: gitVariables(env),
    signal: abortSignal,
  });
}

/** Always seven digits. Git's own abbreviation grows with the repository, so clones would disagree on a version. */
export function shortHash(commit: string): string {
  return commit.slice(0, 7);
}

/** A version with `-pre<hash>`, before any `+metadata`. The letters keep a hash such as 0123456 a valid label. */
export function withPreReleaseLabel(version: string, commit: string = ""): string {
  return version.replace(/(?=\+)|$/, `-pre${shortHash(commit)}`);
}
