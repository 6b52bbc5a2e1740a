import { escape } from "@std/html";
import type { ProjectFacts } from "../../api/facts.ts";
import { escapeMarkdown, oneLine, parseMarkdown } from "../../formats/markdown/markdown.ts";
import { changelogFileOf } from "../facts/changelog.ts";
import { renderHtml, safeRemote } from "../manual/html.ts";
import { asMarkdown } from "../manual/rdoc.ts";
import { changelogEntryFor } from "./changelog_entry.ts";

/** What there is to say of one release. */
export interface Announcement {
  name: string;
  version: string;
  /** On one line. */
  title: string;
  summary?: string;
  description?: string;
  homepage?: string;
  /** Each address once, with its name. */
  links: { name: string; address: string }[];
  /** As the changelog has them, and as Markdown. */
  changes?: { text: string; markdown: string };
  date: Date;
}

/** What an announcement is made from, besides the project's files. */
export interface Release {
  facts: ProjectFacts;
  /** The version that is published, which a hook may have made from the project's. */
  version: string;
  /** With `{name}` and `{version}` standing for those. */
  title?: string;
}

export function composeAnnouncement(root: string, release: Release): Announcement {
  const { facts, version, title = "{name} {version} released" } = release;
  const { name, summary, description, homepage, urls } = facts;
  const links = Object.entries({ ...homepage ? { homepage } : {}, ...urls })
    .map(([name, address]) => ({ name: oneLine(name), address: oneLine(address) }))
    .filter(({ address }, i, all) => all.findIndex((link) => link.address === address) === i);
  const entry = changelogEntryFor(root, [version, facts.version ?? version]);
  const date = new Date(entry?.date ?? NaN);
  return {
    name,
    version,
    title: oneLine(title.replace(/\{(name|version)\}/g, (_, key) => key === "name" ? name : version)),
    summary,
    description: description ?? summary,
    homepage,
    links,
    changes: entry?.text ? { text: entry.text, markdown: asMarkdown(entry.text, changelogFileOf(root)!) } : undefined,
    date: Number.isNaN(date.getTime()) ? new Date() : date,
  };
}

export function asText({ title, description, links, changes }: Announcement): string {
  return paragraphs(
    title,
    description,
    links.map(({ name, address }) => `${name}: ${address}`).join("\n"),
    changes && `Changes:\n\n${changes.text}`,
  );
}

export function asMarkdownText(announcement: Announcement): string {
  return paragraphs(`# ${escapeMarkdown(announcement.title)}`, markdownBody(announcement));
}

/** A whole page. */
export function asHtml(announcement: Announcement): string {
  const title = escape(announcement.title);
  return `<!doctype html>
<html>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
</head>
<body>
<h1>${title}</h1>
${htmlBody(announcement)}</body>
</html>
`;
}

/** All but the title, as HTML for the inside of a page. A link into the project would lead nowhere, and is text. */
export function htmlBody(announcement: Announcement): string {
  const tokens = parseMarkdown(markdownBody(announcement), "the changelog");
  return renderHtml(tokens, { embedded: true, resolve: safeRemote }).html;
}

function markdownBody({ description, links, changes }: Announcement): string {
  const shown = (address: string): string =>
    safeRemote(address) && /^\w+:[^\s<>]+$/.test(address) ? `<${address}>` : escapeMarkdown(address);
  return paragraphs(
    ...description?.split(/\n\s*\n/).map(escapeMarkdown) ?? [],
    links.map(({ name, address }) => `- ${escapeMarkdown(name)}: ${shown(address)}`).join("\n"),
    changes && `## Changes\n\n${changes.markdown.replace(/^\n+/, "")}`,
  );
}

function paragraphs(...texts: (string | undefined)[]): string {
  return texts.map((text) => text?.trimEnd()).filter(Boolean).join("\n\n") + "\n";
}

/** The same for every copy of one release's announcement, wherever it was made. */
export function identityOf({ name, version }: Pick<Announcement, "name" | "version">): string {
  return `urn:release:${[name, version].map((part) => encodeURIComponent(part.toWellFormed())).join(":")}`;
}
