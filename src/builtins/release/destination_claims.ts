import type { Runner } from "../../api/runner.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { relativeTo } from "../../platform/file_system.ts";
import { haveSameBytes } from "./same_content.ts";

/** For each build, the file that is bound for each place. */
const claimsByBuild = new WeakMap<object, Map<string, string>>();

/** Notes that a file is bound for a place. Refuses if any publisher of this build has other content for it. */
export async function claim(runner: Runner, place: string, path: string): Promise<void> {
  const claims = claimsByBuild.get(runner.buildConfiguration) ?? new Map<string, string>();
  claimsByBuild.set(runner.buildConfiguration, claims);
  const other = claims.get(place);
  claims.set(place, other ?? path);
  if (other === undefined || await haveSameBytes(other, path)) return;
  const [first, second] = [other, path].map((file) => relativeTo(runner.root, file));
  throw new ConfigurationError(`"${first}" and "${second}" differ, and both would become ${place}`, {
    remedy: "Rename one of them, or leave it out.",
  });
}
