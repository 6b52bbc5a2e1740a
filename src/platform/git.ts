import { BuildError } from "./errors.ts";
import { captureProcess, StartError } from "./process.ts";

export interface GitOptions {
  cwd: string;
  /** Default: this process's own. */
  env?: Readonly<Record<string, string>>;
  signal?: AbortSignal;
  input?: string;
}

export interface GitResult {
  code: number;
  stdout: string;
  stderr: string;
}

/** Runs git, which never prompts. Rejects only if git cannot start; the exit code is the caller's to judge. */
export async function runGit(args: readonly string[], options: GitOptions): Promise<GitResult> {
  const env = { ...options.env ?? Deno.env.toObject(), GIT_TERMINAL_PROMPT: "0", GIT_OPTIONAL_LOCKS: "0", LC_ALL: "C" };
  return await captureProcess(["git", ...args], { ...options, env });
}

/** What git printed, less its last line end. Rejects with git's own words if it fails. */
export async function git(args: readonly string[], options: GitOptions): Promise<string> {
  const { code, stdout, stderr } = await runGit(args, options);
  if (code !== 0) throw new BuildError(`git ${args[0]} failed: ${stderr.trim() || `exit code ${code}`}`);
  return stdout.replace(/\r?\n$/, "");
}

/** Like {@link git}, but `undefined` where there is no git program, no repository or no answer. */
export async function askGit(args: readonly string[], options: GitOptions): Promise<string | undefined> {
  try {
    const { code, stdout } = await runGit(args, options);
    return code === 0 ? stdout.replace(/\r?\n$/, "") : undefined;
  } catch (error) {
    if (error instanceof StartError) return undefined;
    throw error;
  }
}
