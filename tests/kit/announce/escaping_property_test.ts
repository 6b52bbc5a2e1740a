import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { XMLParser, XMLValidator } from "fast-xml-parser";
import { marked } from "marked";
import { asHtml, asMarkdownText, composeAnnouncement } from "../../../src/kit/announce/announcement.ts";
import { asMessage } from "../../../src/kit/announce/email.ts";
import { addToFeed, asFeed, feedHolds } from "../../../src/kit/announce/feed.ts";
import { ConfigurationError } from "../../../src/platform/errors.ts";
import { addressIn, formatMessage } from "../../../src/platform/mail.ts";
import { shownBy } from "../../support/html.ts";
import { headersOf } from "../../support/mail_server.ts";
import { propertyOptions } from "../../support/property.ts";

const pieces = [
  "<b>",
  "</title>",
  "]]>",
  "&amp;",
  "&#65;",
  "&",
  "\n",
  "\r\n",
  "Bcc: a",
  "\0",
  "é",
  "😀",
  "**",
  "[a](b)",
  "`",
  "1. ",
];
const names = fc.array(fc.oneof(fc.constantFrom(...pieces), fc.string({ maxLength: 4 }))).map((parts) =>
  parts.join("")
);

function announcementOf(name) {
  const facts = { name, summary: name, urls: { [name]: name } };
  return composeAnnouncement(`${import.meta.dirname}/no such folder`, { facts, version: "1.0.0" });
}

Deno.test("any title is text in HTML and Markdown", async () => {
  await fc.assert(
    fc.property(names, (name) => {
      const announcement = announcementOf(name);
      for (const html of [asHtml(announcement), marked(asMarkdownText(announcement), { gfm: false })]) {
        assertEquals(shownBy(/<h1>([^<]*)<\/h1>/.exec(html)[1]), announcement.title);
        assert(!html.includes("<b>"));
      }
    }),
    propertyOptions(),
  );
});

Deno.test("any title is text in a feed, new or old", async () => {
  const parser = new XMLParser({ parseTagValue: false, htmlEntities: true, isArray: (name) => name === "item" });
  await fc.assert(
    fc.property(names, names, (first, second) => {
      const both = [announcementOf(second), announcementOf(first)];
      const feed = addToFeed(asFeed(both[1]), both[0]);
      assertEquals(XMLValidator.validate(feed), true);
      assertEquals(parser.parse(feed).rss.channel.item.map(({ title }) => title), both.map(({ title }) => title));
      assert(both.every((announcement) => feedHolds(feed, "feed", announcement)));
    }),
    propertyOptions(),
  );
});

Deno.test("an item goes first in a feed, whatever its comments and CDATA hold, and nothing else changes", async () => {
  const text = fc.string({ unit: fc.constantFrom("<item>", "</channel>", "<!", "<![CDATA[", "]", " ", "é") });
  const filler = fc.array(fc.oneof(
    text.map((text) => `<!--${text}-->`),
    text.map((text) => `<items><![CDATA[<!--${text} ]]></items>`),
    text.map((text) => `<?note ${text}?>`),
  )).map((parts) => parts.join(""));
  const announcement = announcementOf("new");
  await fc.assert(
    fc.property(filler, filler, fc.constantFrom("", "<item/>", "<item ><title/></item>"), (top, inside, old) => {
      const [start, end] = [`<rss>${top}<channel>${inside}`, `${old}</channel ></rss>`];
      assertEquals(feedHolds(start + end, "feed", announcement), false);
      const feed = addToFeed(start + end, announcement);
      assert(feed.startsWith(`${start}<item>\n`) && feed.endsWith(end), feed);
      assert(feedHolds(feed, "feed", announcement));
    }),
    propertyOptions(),
  );
});

Deno.test("any title is one mail header", async () => {
  await fc.assert(
    fc.asyncProperty(names, async (name) => {
      const announcement = announcementOf(name);
      const headers = headersOf(await formatMessage(await asMessage(announcement, { to: [] })));
      assertEquals(Object.keys(headers).sort(), ["content-type", "date", "message-id", "mime-version", "subject"]);
      assertEquals(headers.subject, `[ANN] ${announcement.title}`);
    }),
    propertyOptions(100),
  );
});

Deno.test("a mailbox gives one address, which is in it and can add nothing to a header, or is refused", async () => {
  const text = fc.string({ unit: fc.constantFrom(...'ab.é <>@,;"\r\n\0'), maxLength: 6 });
  const name = fc.string({ unit: fc.constantFrom(...'ab.é @,;"') });
  await fc.assert(
    fc.property(name, text, text, (name, before, after) => {
      assertEquals(addressIn(`${name} <a.b+c@example.com>`), "a.b+c@example.com");
      const mailbox = `${before}a@b${after}`;
      try {
        const address = addressIn(mailbox);
        assert(mailbox.includes(address) && /^[ab.é]+@[ab.é]+$/.test(address), address);
      } catch (error) {
        assert(error instanceof ConfigurationError, error);
      }
    }),
    propertyOptions(),
  );
});
