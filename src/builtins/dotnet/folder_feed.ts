import { join } from "@std/path";
import { findPaths } from "../../files/find_files.ts";
import { isSamePackage } from "../../kit/publishing/same_content.ts";
import { entriesOf, lstatOf, statOf } from "../../platform/file_system.ts";
import { sha512OfFile } from "../release/same_file.ts";
import { checkRoom, placeFile, sweepDrafts } from "../release/target_folder.ts";
import { type Feed, normalizeVersion, type NugetPackage } from "./nuget_package.ts";

/** A folder of packages: flat, or in `<id>/<version>/` folders if that is what it already has. */
export class FolderFeed implements Feed {
  readonly #folder: string;
  readonly #visited = new Set<string>();
  #nested?: boolean;
  /** A flat feed's names, listed once: it may hold tens of thousands. */
  #names?: { name: string; low: string }[];

  constructor(folder: string) {
    this.#folder = folder;
  }

  async look(nupkg: NugetPackage): Promise<"nothing" | "same" | "other"> {
    const { folder, name } = this.#placeOf(nupkg);
    const theirs = join(folder, name);
    this.#visited.add(folder);
    if (lstatOf(theirs)) {
      if (!statOf(theirs)?.isFile || !await isSamePackage(nupkg.path, theirs)) return "other";
      if (!this.#isNested() || lstatOf(`${theirs}.sha512`)) return "same";
    }
    await checkRoom(folder, Deno.statSync(nupkg.path).size);
    return "nothing";
  }

  async push(nupkg: NugetPackage): Promise<void> {
    const { folder, name } = this.#placeOf(nupkg);
    if (!this.#isNested()) return await placeFile(folder, name, nupkg);
    const nuspec = `${nupkg.id.toLowerCase()}.nuspec`;
    if (!lstatOf(join(folder, name))) await placeFile(folder, name, nupkg);
    if (!lstatOf(join(folder, nuspec))) await placeFile(folder, nuspec, nupkg.nuspec);
    // NuGet sees the package only once this file is there.
    await placeFile(folder, `${name}.sha512`, new TextEncoder().encode(await sha512OfFile(join(folder, name))));
  }

  tidy(): void {
    for (const folder of this.#visited) sweepDrafts(folder);
  }

  /** Where the package is, under any spelling of its name, or else where it goes. */
  #placeOf({ id, version }: NugetPackage): { folder: string; name: string } {
    const [lowId, lowVersion] = [id.toLowerCase(), version.toLowerCase()];
    if (this.#isNested()) {
      return { folder: join(this.#folder, lowId, lowVersion), name: `${lowId}.${lowVersion}.nupkg` };
    }
    this.#names ??= entriesOf(this.#folder).map(({ name }) => ({ name, low: name.toLowerCase() }));
    const start = `${lowId}.`;
    const present = this.#names.find(({ low }) =>
      low.startsWith(start) && low.endsWith(".nupkg") &&
      normalizeVersion(low.slice(start.length, -".nupkg".length)) === lowVersion
    );
    return { folder: this.#folder, name: present?.name ?? `${id}.${version}.nupkg` };
  }

  #isNested(): boolean {
    const has = (pattern: string): boolean => !findPaths(this.#folder, [pattern]).next().done;
    return this.#nested ??= !has("*.nupkg") && has("*/*/*.nuspec");
  }
}
