import { resolve } from "@std/path";
import type { Runner } from "../../api/runner.ts";
import { sharedState } from "../../api/shared_state.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { relativeTo } from "../../platform/file_system.ts";
import { haveSameBytes } from "./same_content.ts";

/** The file that is bound for each place. */
class Destinations {
  readonly claims = new Map<string, string>();
}

/** Notes that a file is bound for a place. Refuses if any publisher of this build has other content for it. */
export async function claimDestination(runner: Runner, place: string, path: string): Promise<void> {
  const { claims } = sharedState(runner, Destinations);
  const [other, file] = [claims.get(place), resolve(runner.root, path)];
  claims.set(place, other ?? file);
  if (other === undefined || await haveSameBytes(other, file)) return;
  const [first, second] = [other, file].map((one) => relativeTo(runner.root, one));
  throw new ConfigurationError(`"${first}" and "${second}" differ, and both would become ${place}`, {
    remedy: "Rename one of them, or leave it out.",
  });
}
