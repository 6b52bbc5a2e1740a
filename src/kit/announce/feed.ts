import { oneLine } from "../../formats/markdown/markdown.ts";
import { childOf, descendantsOf, escapeXml, parseXml } from "../../formats/xml.ts";
import { ConfigurationError } from "../../platform/errors.ts";
import { type Announcement, htmlBody, identityOf } from "./announcement.ts";

/** Where a new item goes, and what must be passed over on the way there. */
const LANDMARK = /<!--[^]*?-->|<!\[CDATA\[[^]*?\]\]>|<\?[^]*?\?>|(<item[\s/>]|<\/channel\s*>)/g;

/** An RSS 2.0 feed with this one item. */
export function asFeed(announcement: Announcement): string {
  const { name, homepage = "", summary } = announcement;
  return `<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0">
  <channel>
    ${element("title", `${oneLine(name)} releases`)}
    ${element("link", homepage)}
    ${element("description", oneLine(summary ?? `The releases of ${name}`))}
    ${item(announcement)}
  </channel>
</rss>
`;
}

/** Whether a feed has the announcement. Refuses a text that is no RSS feed, which `place` names. */
export function feedHolds(feed: string, place: string, announcement: Announcement): boolean {
  const root = parseXml(feed, place);
  if (root.name !== "rss" || !childOf(root, "channel") || insertionPoint(feed) === undefined) {
    throw new ConfigurationError(`"${place}" is not an RSS feed`, {
      place,
      remedy: "Name another file with feed(), or move this one away.",
    });
  }
  return descendantsOf(root, "guid").some(({ text }) => text.trim() === identityOf(announcement));
}

/** A feed with the announcement as its first item, and all else as it was. */
export function addToFeed(feed: string, announcement: Announcement): string {
  const at = insertionPoint(feed)!;
  // Character references are right in whichever encoding the feed declares.
  const added = item(announcement).replace(/\P{ASCII}/gu, (character) => `&#${character.codePointAt(0)};`);
  return `${feed.slice(0, at)}${added}\n    ${feed.slice(at)}`;
}

function insertionPoint(feed: string): number | undefined {
  return feed.matchAll(LANDMARK).find((match) => match[1])?.index;
}

function item(announcement: Announcement): string {
  const { title, homepage, date } = announcement;
  const elements = [
    element("title", title),
    ...homepage ? [element("link", homepage)] : [],
    `<guid isPermaLink="false">${escapeXml(identityOf(announcement))}</guid>`,
    element("pubDate", date.toUTCString()),
    element("description", htmlBody(announcement).trim()),
  ];
  return `<item>\n      ${elements.join("\n      ")}\n    </item>`;
}

function element(name: string, text: string): string {
  return `<${name}>${escapeXml(text)}</${name}>`;
}
