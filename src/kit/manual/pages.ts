import { basename, dirname, join } from "@std/path";
import type { MarkedToken } from "marked";
import { oneLine, parseMarkdown } from "../../formats/markdown/markdown.ts";
import { codeBlock } from "../../formats/markdown_code.ts";
import { readText } from "../../formats/text.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { entriesOf, leavesRoot, relativeTo, statOf } from "../../platform/file_system.ts";
import type { BrokenLink } from "./broken_links.ts";
import { FileFinder } from "./file_finder.ts";
import { isRemote, type RenderedHtml, renderHtml, safeRemote } from "./html.ts";
import { LinkPlaces } from "./link_places.ts";
import { asMarkdown } from "./rdoc.ts";
import { addressOf, SITE_FILES, SitePaths } from "./site_paths.ts";

/** The documents of a manual, relative to the project's root. */
export interface Sources {
  readme?: string;
  chapters: readonly string[];
  changelog?: string;
}

/** One page of the site. */
export interface Page extends RenderedHtml {
  /** Its file in the project. */
  source: string;
  /** Its file in the site. */
  path: string;
  title: string;
  tokens: MarkedToken[];
}

/** The largest document. */
const PAGE_LIMIT = 4 * 1024 * 1024;
/** Every page lists all the others, and all are held at once. */
const SITE_LIMITS = { pages: 2000, mebibytes: 8 };

/** The names of documents. */
export const DOCUMENT = /\.(md|markdown|rdoc)$/i;
const README = /^readme(\.(md|markdown|rdoc|txt))?$/i;
/** What a browser shows or saves as it is. Other linked files that are text become pages, so that they open too. */
const VERBATIM = /\.(html?|svg|pdf|xml|rss|atom|json)$/i;

/** A project's documents as pages, with all that their links lead to. */
export class Pages {
  /** The README first, then the chapters in the order in which it links to them, then the release notes. */
  readonly contents: Page[];
  /** Every page by its source, also those that only a link leads to. */
  readonly pages = new Map<string, Page>();
  /** The files to copy: the path in the site of each source. */
  readonly copies = new Map<string, string>();
  readonly brokenLinks: BrokenLink[] = [];
  readonly #root: string;
  readonly #sources: Sources;
  readonly #paths = new Map<string, string>();
  readonly #site = new SitePaths();
  readonly #finder: FileFinder;
  readonly #linked = new Set<string>();
  readonly #anchorChecks: (() => void)[] = [];
  #bytes = 0;

  constructor(root: string, sources: Sources) {
    const { readme, chapters, changelog } = this.#sources = sources;
    this.#root = root;
    this.#finder = new FileFinder(root);
    if (readme) this.#add(readme, SITE_FILES.home);
    if (changelog) this.#add(changelog, this.#site.claim("release-notes.html"));
    for (const chapter of chapters) this.#pathOfPage(chapter);
    // The loop also meets the pages that links add to the map on the way.
    for (const [source, path] of this.#paths) this.pages.set(source, this.#read(source, path));
    for (const check of this.#anchorChecks) check();
    const middle = new Set(chapters.filter((chapter) => chapter !== readme && chapter !== changelog));
    const ordered = new Set([readme, ...[...this.#linked].filter((path) => middle.has(path)), ...middle, changelog]);
    this.contents = [...ordered].flatMap((source) => source ? [this.pages.get(source)!] : []);
  }

  #read(source: string, path: string): Page {
    const { readme, chapters, changelog } = this.#sources;
    const text = readText(join(this.#root, source), PAGE_LIMIT) ?? "";
    const isDocument = DOCUMENT.test(source) || source === readme || source === changelog || chapters.includes(source);
    const tokens = parseMarkdown(
      isDocument ? asMarkdown(withoutFrontMatter(text), source) : codeBlock(text.trimEnd()),
      source,
    );
    const from = { source, path, places: new LinkPlaces(source, text) };
    const rendered = renderHtml(tokens, { resolve: (address, kind) => this.#resolve(from, address.trim(), kind) });
    const heading = rendered.headings[0]?.depth === 1 ? rendered.headings[0].text : "";
    const title = source === changelog ? "Release notes" : heading || (isDocument ? titleOf(source) : source);
    return { ...rendered, source, path, title, tokens };
  }

  #resolve(
    from: { source: string; path: string; places: LinkPlaces },
    address: string,
    kind: string,
  ): string | undefined {
    if (isRemote(address)) return kind === "link" ? safeRemote(address) : /^data:image\/.*/is.exec(address)?.[0];
    const broken = (reason: string): undefined =>
      void this.brokenLinks.push({ place: from.places.of(address), address, reason });
    const [, file, fragment = ""] = /^([^?#]*)[^#]*(?:#(.*))?$/s.exec(address)!.map(decodePart);
    if (file === "" && kind === "picture") return broken("the picture names no file");
    const wanted = relativeTo(this.#root, join(this.#root, file.startsWith("/") ? "" : dirname(from.source), file));
    if (leavesRoot(wanted)) return broken("it leads out of the project");
    let target = file === "" ? from.source : this.#finder.find(wanted);
    if (target === undefined) return broken(`there is no "${wanted}"`);
    if (statOf(join(this.#root, target))!.isDirectory) {
      const index = entriesOf(join(this.#root, target)).find(({ name }) => README.test(name) || name === "index.md");
      // A folder has no page, unless it has a README.
      if (!index) return undefined;
      target = relativeTo(this.#root, join(target || ".", index.name));
    }
    if (kind === "picture" || !this.#becomesPage(target)) {
      if (!this.copies.has(target)) this.copies.set(target, this.#site.claim(target));
      return addressOf(from.path, this.copies.get(target)!, fragment);
    }
    if (from.source === this.#sources.readme) this.#linked.add(target);
    const hasAnchors = DOCUMENT.test(target) || this.#paths.has(target) && README.test(basename(target));
    const anchor = hasAnchors ? fragment.toLowerCase().replace(/^user-content-/, "") : "";
    this.#anchorChecks.push(() => {
      if (["", "top", "readme"].includes(anchor) || this.pages.get(target)!.anchors.has(anchor)) return;
      broken(`"${target}" has no such heading`);
    });
    return addressOf(from.path, this.#pathOfPage(target), anchor);
  }

  #becomesPage(source: string): boolean {
    if (this.#paths.has(source) || DOCUMENT.test(source)) return true;
    const path = join(this.#root, source);
    return !VERBATIM.test(source) && statOf(path)!.size <= PAGE_LIMIT && readText(path)?.includes("\0") === false;
  }

  #pathOfPage(source: string): string {
    if (!this.#paths.has(source)) this.#add(source, this.#site.claim(`${source.replace(DOCUMENT, "")}.html`));
    return this.#paths.get(source)!;
  }

  /** Counts a page as soon as it is known, so that a site past its limits is refused before much of it is parsed. */
  #add(source: string, path: string): void {
    this.#paths.set(source, path);
    // One that is too large by itself is refused by name when it is read.
    this.#bytes += Math.min(PAGE_LIMIT, statOf(join(this.#root, source))?.size ?? 0);
    if (this.#paths.size > SITE_LIMITS.pages || this.#bytes > SITE_LIMITS.mebibytes * 1024 * 1024) throw tooLarge();
  }
}

function tooLarge(): ConfigurationError {
  const { pages, mebibytes } = SITE_LIMITS;
  return new ConfigurationError(`The manual is past the limit of ${pages} pages or ${mebibytes} MiB of text`, {
    remedy: "Choose fewer documents with files(). Text files that they link to count too.",
  });
}

function decodePart(part: string = ""): string {
  try {
    return decodeURIComponent(part);
  } catch {
    // A percent sign that starts no code stands for itself.
    return part;
  }
}

function withoutFrontMatter(text: string): string {
  return text.replace(/^\s*---[ \t]*\n[\w-]+:.*\n(?:.*\n){0,200}?---[ \t]*(?:\n|$)/, "");
}

function titleOf(source: string): string {
  const words = oneLine(basename(source).replace(/\.\w+$/, "").replace(/[-_]/g, " "));
  return words.charAt(0).toUpperCase() + words.slice(1);
}
