import { readArchivedFile } from "../../formats/archives/read_file.ts";
import { decodeText } from "../../formats/text.ts";
import { childOf, parseXml } from "../../formats/xml.ts";
import { ConfigurationError } from "../../platform/errors.ts";

/** A `.nupkg` file. */
export interface NugetPackage {
  path: string;
  id: string;
  /** Normalized, as feeds know it. */
  version: string;
  nuspec: Uint8Array;
}

/** A place that holds NuGet packages. */
export interface Feed {
  /** What the feed has under a package's id and version. Rejects if it could not take a missing one. */
  look(nupkg: NugetPackage): Promise<"nothing" | "same" | "other">;
  push(nupkg: NugetPackage): Promise<"present" | void>;
  /** Removes what killed builds left. */
  tidy?(): void;
}

/** Reads a package's identity. `item` names it in errors. */
export async function readPackage(path: string, item: string): Promise<NugetPackage> {
  const nuspec = await readArchivedFile(path, (name) => /^[^/]+\.nuspec$/i.test(name));
  const metadata = nuspec && childOf(parseXml(decodeText(nuspec).text, item), "metadata");
  const id = childOf(metadata, "id")?.text.trim() ?? "";
  const version = normalizeVersion(childOf(metadata, "version")?.text.trim() ?? "");
  if (nuspec && version && id.length <= 100 && /^[\p{L}\p{N}_]+([.-][\p{L}\p{N}_]+)*$/u.test(id)) {
    return { path, id, version, nuspec };
  }
  throw new ConfigurationError(`"${item}" is not a NuGet package with a valid id and version`, {
    remedy: `Make it with the nuget packager, or leave it out with files("!${item}").`,
  });
}

/** The one spelling of a version that feeds go by: `1.02.0.0+abc` gives `1.2.0`. `undefined` if it is no version. */
export function normalizeVersion(version: string): string | undefined {
  const match = /^(\d{1,10}(?:\.\d{1,10}){0,3})(-[0-9A-Za-z.-]+)?(?:\+[0-9A-Za-z.-]+)?$/.exec(version);
  if (!match) return undefined;
  const [major, minor = 0, patch = 0, revision] = match[1].split(".").map(Number);
  return [major, minor, patch, ...revision ? [revision] : []].join(".") + (match[2] ?? "");
}
