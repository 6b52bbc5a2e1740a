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
