import { Runner } from "../../api/runner.ts";
import { detectServer } from "../../platform/ci_server.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { setVersionVariables } from "./version_variables.ts";

/** Sets the variables of `git_commit_hashes`, with the CI server's build number as the version's patch. */
export class BuildNumberVersion extends Runner {
  declare(): void {
    this.outputs();
  }

  async preBuild(): Promise<void> {
    const number = detectServer(this.env)?.buildNumber ?? this.env.BUILD_NUMBER?.trim();
    if (!number && this.buildServer) {
      throw new ConfigurationError("There is no build number to put into the version", {
        remedy: "Set the variable BUILD_NUMBER to the server's count of builds.",
      });
    }
    await setVersionVariables(this, number ? withPatch(this.version.toString(), number) : undefined);
  }
}

/** A version with another patch, and all else as written. */
export function withPatch(version: string, number: string): string {
  if (!/^\d+$/.test(number)) {
    throw new ConfigurationError(`The build number "${number}" is not a whole number, so it cannot be the patch`, {
      remedy: "Have the server number its builds 1, 2, 3. On TeamCity, set the format to %build.counter%.",
    });
  }
  const [, start, rest] = /^(v?\d+\.\d+)(?:\.\d+)?($|[-+.].*)/s.exec(version) ?? [];
  if (start) return `${start}.${BigInt(number)}${rest}`;
  throw new ConfigurationError(`The version "${version}" has no patch for the build number to replace`, {
    remedy: "Write it as major.minor or major.minor.patch, such as 1.4.",
  });
}
