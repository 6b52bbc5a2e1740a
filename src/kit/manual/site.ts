import { escape } from "@std/html";
import { dirname } from "@std/path";
import { oneLine } from "../../formats/markdown/markdown.ts";
import type { Page, Pages } from "./pages.ts";
import { addressOf, SITE_FILES } from "./site_paths.ts";
import { STYLE } from "./site_style.ts";

/** What stands around every page. */
export interface Frame {
  title: string;
  version?: string;
  summary?: string;
  /** More entries for the navigation. An address that starts with `../` is relative to the site's folder. */
  links: readonly { text: string; address: string }[];
}

type Content = Pick<Page, "path" | "title" | "html" | "headings">;

/** The path and text of each file of the site, one at a time. */
export function* renderSite(manual: Pages, frame: Frame): Generator<[path: string, text: string]> {
  const contents = contentsPage(manual, SITE_FILES.contents);
  const hasHome = manual.contents[0]?.path === SITE_FILES.home;
  const pages = [...manual.pages.values(), contents, ...hasHome ? [] : [contentsPage(manual, SITE_FILES.home)]];
  for (const [, inFolder] of Map.groupBy(pages, ({ path }) => dirname(path))) {
    // The pages of a folder share these, whose number grows with the square of the site.
    const links = manual.contents.map((entry) => pageLink(inFolder[0].path, entry));
    for (const page of inFolder) yield [page.path, layout(page, { contents: manual.contents, links }, frame)];
  }
  yield [SITE_FILES.style, STYLE];
}

function contentsPage({ contents }: Pages, path: string): Content {
  const items = contents.map((page) => `<li>${link(path, page.path, page.title)}${sections(path, page)}</li>`);
  return { path, title: "Contents", headings: [], html: `<ol class="contents">\n${items.join("\n")}\n</ol>\n` };
}

/** Every page's way to the others: a link for each of the contents. */
interface Navigation {
  contents: readonly Content[];
  links: readonly string[];
}

function layout(page: Content, { contents, links }: Navigation, frame: Frame): string {
  const { path, title, headings, html } = page;
  const name = oneLine(frame.title);
  const place = contents.indexOf(page);
  const entries = [
    ...place < 0 ? links : links.with(place, pageLink(path, page, ' aria-current="page"')),
    link(path, SITE_FILES.contents, "Contents"),
    ...frame.links.map(({ text, address }) => {
      const up = address.startsWith("../") ? "../".repeat(path.split("/").length - 1) : "";
      return `<a href="${escape(up + address)}">${escape(oneLine(text))}</a>`;
    }),
  ];
  const here = sections(path, page);
  const neighbours = ([["prev", place - 1], ["next", place + 1]] as const).flatMap(([rel, i]) =>
    place >= 0 && contents[i] ? [link(path, contents[i].path, contents[i].title, ` rel="${rel}"`)] : []
  );
  return `<!doctype html>
<html>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="description" content="${escape(oneLine(frame.summary ?? name))}">
<title>${escape(path === SITE_FILES.home ? name : `${title} · ${name}`)}</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="${addressOf(path, SITE_FILES.style)}">
</head>
<body>
<header>
${link(path, SITE_FILES.home, name, ' class="name"')}
<span class="version">${escape(frame.version ?? "")}</span>
<a class="menu" href="#manual:pages">Menu</a>
</header>
<main>
${headings[0]?.depth === 1 || html.includes("<h1") ? "" : `<h1>${escape(title)}</h1>\n`}${html}<footer>${
    neighbours.join("")
  }</footer>
</main>
<nav id="manual:pages">
${here && `<p>On this page</p>\n${here}\n`}<p>Pages</p>
<ul class="pages">
${entries.map((entry) => `<li>${entry}</li>`).join("\n")}
</ul>
</nav>
</body>
</html>
`;
}

/** The list of a page's outermost headings below its title. */
function sections(from: string, { path, headings }: Content): string {
  const below = headings.slice(headings[0]?.depth === 1 ? 1 : 0).filter(({ text }) => text !== "");
  const top = below.reduce((least, { depth }) => Math.min(least, depth), 6);
  const items = below.filter(({ depth }) => depth === top)
    .map(({ text, anchor }) => `<li><a href="${escape(addressOf(from, path, anchor))}">${escape(text)}</a></li>`);
  return items.length > 0 ? `<ul>${items.join("")}</ul>` : "";
}

function pageLink(from: string, { path, title }: Content, attributes?: string): string {
  return link(from, path, path === SITE_FILES.home ? "Overview" : title, attributes);
}

function link(from: string, to: string, text: string, attributes: string = ""): string {
  return `<a href="${escape(addressOf(from, to))}"${attributes}>${escape(text)}</a>`;
}
