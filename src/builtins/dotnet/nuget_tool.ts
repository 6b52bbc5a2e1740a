import { dirname, join, resolve } from "@std/path";
import { requireStrings } from "../../api/setting_values.ts";
import { findFiles } from "../../files/find_files.ts";
import { BuildError, ConfigurationError } from "../../platform/errors.ts";
import { removeTree, statOf } from "../../platform/file_system.ts";
import { Download, installProgram } from "../tools/download.ts";
import { cachedDownload } from "../tools/download_cache.ts";
import { checksumOf, type UrlOptions } from "../tools/sources.ts";

const PACKAGE = "NuGet.CommandLine";
/** The checksum is that of `tools/NuGet.exe` in the package that Microsoft signed. */
const DEFAULT_RELEASE = {
  version: "6.13.1",
  sha256: "10a2a3a2fd4604f21f7e5a74d1220c84c1ab8b2acbf8d81f1aa0270ba48454da",
};

/**
 * `NuGet.exe`, for projects that the .NET SDK cannot restore. It comes from `url()`, else from a folder `nuget` under
 * the build tools location, else from the package NuGet.CommandLine in the feeds that the project uses.
 */
export class NugetTool extends Download {
  #release?: typeof DEFAULT_RELEASE;
  #hasUrl = false;

  override url(address: string, options: UrlOptions): this {
    this.#hasUrl = true;
    return super.url(address, options);
  }

  /** Another version of the package, with the SHA-256 of the `NuGet.exe` in it. Default: 6.13.1. */
  toolVersion(version: string, options: { sha256: string }): this {
    if (!/^\d[\w.-]*$/.test(requireStrings("toolVersion", [version])[0])) {
      throw new ConfigurationError(`"${version}" is not a version of ${PACKAGE}`, {
        remedy: 'Write it like "6.13.1".',
      });
    }
    const sha256 = checksumOf(options?.sha256, `NuGet.exe ${version}`, `toolVersion("${version}", { sha256: "…" })`);
    this.#release = { version, sha256 };
    return this;
  }

  override async retrieve(destination: string): Promise<void> {
    if (this.#hasUrl) return await super.retrieve(destination);
    const location = this.buildConfiguration.buildToolsLocation();
    const folder = location && resolve(this.root, location, "nuget");
    if (folder && !this.#release && statOf(folder)?.isDirectory) {
      return await (await import("@std/fs")).copy(Deno.realPathSync(folder), destination, { overwrite: true });
    }
    const { version, sha256 } = this.#release ?? DEFAULT_RELEASE;
    const origin = `NuGet.exe from ${PACKAGE} ${version}`;
    try {
      const file = await cachedDownload(this, { sha256, origin, fetch: (path) => this.#restore(version, path) });
      installProgram(file, join(destination, "NuGet.exe"));
    } catch (error) {
      removeTree(destination);
      throw error;
    }
  }

  /** The SDK knows the feeds and their credentials. */
  async #restore(version: string, path: string): Promise<void> {
    const [project, packages] = [join(dirname(path), "tool.csproj"), join(dirname(path), "packages")];
    Deno.writeTextFileSync(project, projectFor(version));
    const ownSettingsOnly = ["Build", "Packages"].map((kind) => `-p:ImportDirectory${kind}Props=false`);
    await this.executeCommand("dotnet", [
      ...["dotnet", "restore", project, "--packages", packages, "--disable-build-servers"],
      ...[...ownSettingsOnly, "-p:ImportDirectoryBuildTargets=false"],
    ], {
      // The project's own nuget.config is looked for from here. On the command line, a comma would end the path.
      env: { RestoreRootConfigDirectory: this.root },
      install: 'Install the .NET SDK, or say where NuGet.exe is: requiredTool("nuget", (n) => n.url(…)).',
    });
    const program = findFiles(packages, ["*/*/tools/*"]).find((file) => /\/nuget\.exe$/i.test(file));
    if (program) return Deno.renameSync(join(packages, program), path);
    throw new BuildError(`${PACKAGE} ${version} has no tools/NuGet.exe`, { remedy: "Choose another toolVersion()." });
  }
}

/** A project that builds nothing. It targets the SDK's own framework, for which nothing more has to be fetched. */
function projectFor(version: string): string {
  return `<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup>
    <TargetFramework>net$(BundledNETCoreAppTargetFrameworkVersion)</TargetFramework>
    <NuGetAudit>false</NuGetAudit>
  </PropertyGroup>
  <ItemGroup>
    <PackageDownload Include="${PACKAGE}" Version="[${version}]" />
  </ItemGroup>
</Project>
`;
}
