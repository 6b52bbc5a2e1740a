import { join } from "@std/path";
import { Runner } from "../../api/runner.ts";
import { requireStrings } from "../../api/setting_values.ts";
import { findFiles } from "../../files/find_files.ts";
import { sha256OfFile } from "../../files/hash.ts";
import { documentNamed } from "../../files/named_files.ts";
import { stampedVersion, VERSION_VARIABLES } from "../../kit/building_blocks.ts";
import { changelogFileOf, readChangelog } from "../../kit/facts/changelog.ts";
import { brokenLinksError } from "../../kit/manual/broken_links.ts";
import { safeRemote } from "../../kit/manual/html.ts";
import { renderManPage } from "../../kit/manual/man_page.ts";
import { DOCUMENT, Pages, type Sources } from "../../kit/manual/pages.ts";
import { type Frame, renderSite } from "../../kit/manual/site.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { entriesOf, statOf, withFolderOf } from "../../platform/file_system.ts";
import { plural } from "../../platform/units.ts";
import { sourceDate } from "../shared/source_date.ts";

const SITE = "dist/manual";
const MAN = "dist/man";

/** Turns the README, `docs/` and the changelog into a static site in `dist/manual/`, and a man page in `dist/man/`. */
export class Manual extends Runner {
  readonly #files: string[] = [];
  readonly #links: Frame["links"][number][] = [];
  #title?: string;
  #manSection = 1;

  /** The name at the top of every page. Default: the project's. */
  title(text: string): this {
    [this.#title] = requireStrings("title", [text]);
    return this;
  }

  /** The documents besides the README and the changelog; `!` excludes. Default: the Markdown and RDoc in `docs/`. */
  files(...globs: string[]): this {
    this.#files.push(...requireStrings("files", globs));
    return this;
  }

  /** Adds an entry to the navigation: a URL, or a path that starts with `../` to something beside the site. */
  link(text: string, address: string): this {
    requireStrings("link", [text, address]);
    if (!safeRemote(address) && !address.startsWith("../")) {
      throw new ConfigurationError(`link() was given the address "${address}"`, {
        remedy: 'Give it a URL, or a path beside the site, such as "../api/index.html".',
      });
    }
    this.#links.push({ text, address });
    return this;
  }

  /** The man page's section, from 1 to 9. Default: 1. */
  manSection(section: number): this {
    if (!/^[1-9]$/.test(String(section))) {
      throw new ConfigurationError(`manSection() was given ${section}`, { remedy: "Give it a number from 1 to 9." });
    }
    this.#manSection = section;
    return this;
  }

  declare(): void {
    const { readme, chapters, changelog } = this.#sources();
    const named = [readme, changelog].filter((file) => file !== undefined);
    this.inputs(...named, ...chapters.length > 0 ? this.#patterns() : []).outputs(SITE, MAN);
    this.envInputs(...VERSION_VARIABLES, "SOURCE_DATE_EPOCH").valueInput("the project's facts", () => this.#facts());
    // Only the documents themselves tell which other files they lead to.
    this.valueInput("what the documents link to", async () => {
      const { pages, copies, brokenLinks } = new Pages(this.root, this.#sources());
      const hashes = new Map<string, string>();
      for (const file of [...pages.keys(), ...copies.keys()]) {
        hashes.set(file, await sha256OfFile(join(this.root, file)));
      }
      return { hashes, brokenLinks };
    });
  }

  async execute(): Promise<void> {
    const sources = this.#sources();
    const site = new Pages(this.root, sources);
    if (site.contents.length === 0) {
      throw new ConfigurationError("There is nothing to make a manual from", {
        remedy: "Write a README.md or pages in docs/, or name the documents with files().",
      });
    }
    if (site.brokenLinks.length > 0) throw brokenLinksError(site.brokenLinks);
    const facts = await this.#facts();
    for (const [path, text] of renderSite(site, facts)) this.#write(`${SITE}/${path}`, text);
    for (const [source, path] of site.copies) {
      const copy = join(this.root, SITE, path);
      withFolderOf(copy, () => Deno.copyFileSync(join(this.root, source), copy));
    }
    const name = facts.name.replace(/^@[^/]*\/(?=.)/, "");
    const stem = name.replace(/[^\p{L}\p{N}_.+-]+/gu, "-").replace(/^[.-]+|-$/g, "") || "manual";
    const manPage = `${MAN}/${stem}.${this.#manSection}`;
    const readme = site.contents.find(({ source }) => source === sources.readme);
    const chapters = site.contents.filter((page) => page !== readme && page.source !== sources.changelog);
    this.#write(
      manPage,
      renderManPage({ ...facts, name, section: this.#manSection, readme: readme?.tokens, chapters }),
    );
    this.logInfo(`Wrote ${plural(site.pages.size, "page")} to ${SITE}/, and ${manPage}`);
  }

  #patterns(): string[] {
    if (this.#files.some((glob) => !glob.startsWith("!"))) return this.#files;
    const folder = entriesOf(this.root).findLast(({ name }) => name.toLowerCase() === "docs")?.name ?? "docs";
    return [`${folder}/**`, "!**/node_modules", ...this.#files];
  }

  #sources(): Sources {
    const chapters = findFiles(this.root, this.#patterns())
      .filter((path) => DOCUMENT.test(path) && !/(^|\/)\.[^./]/.test(path))
      .filter((path) => statOf(join(this.root, path))?.isFile);
    return { readme: documentNamed(this.root, "README"), chapters, changelog: changelogFileOf(this.root) };
  }

  async #facts(): Promise<Frame & { name: string; date: string; authors: string[]; homepage?: string }> {
    const { name, version, summary, authors, homepage } = await this.projectFacts();
    const hasApi = this.buildSummary.runners.some(({ label }) => label === "api_docs");
    const links = [
      ...hasApi ? [{ text: "API reference", address: "../api/index.html" }] : [],
      ...homepage && safeRemote(homepage) ? [{ text: "Home page", address: homepage }] : [],
      ...this.#links,
    ];
    const date = readChangelog(this.root).find(({ date }) => date)?.date ??
      new Date(await sourceDate(this) * 1000).toISOString().slice(0, 10);
    const title = this.#title ?? name;
    return { name, title, version: version && await stampedVersion(this), summary, authors, homepage, links, date };
  }

  #write(path: string, text: string): void {
    withFolderOf(join(this.root, path), () => Deno.writeTextFileSync(join(this.root, path), text));
  }
}
