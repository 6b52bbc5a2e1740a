import type { Runner } from "../../api/runner.ts";
import { labelled, versionIfAny } from "./stamped_version.ts";

/** The version of a package: the build's, else `own`; with a pre-release label under `--pre-release`. */
export function packageVersion(runner: Runner, own: string): Promise<string> {
  return labelled(runner, versionIfAny(runner) ?? own);
}

/** What the build leaves in the project, and no package is meant to hold: its reports, its tools and other packages. */
export const BUILD_RESIDUE: RegExp =
  /^(\.bozo\/|temp\/|build\/tools\/|dist\/(nuget\/|SHA256SUMS|[^\/]+\.(tgz|gem|zip|tar\.gz)(\.asc|\.sig)?$))/;
