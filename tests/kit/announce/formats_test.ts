import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { encodeText } from "../../../src/formats/text.ts";
import { asText, composeAnnouncement } from "../../../src/kit/announce/announcement.ts";
import { addToFeed, feedHolds } from "../../../src/kit/announce/feed.ts";
import { readFacts } from "../../../src/kit/facts/facts.ts";
import { headersOf } from "../../support/mail_server.ts";
import { bozorc, Project } from "../../support/project.ts";

const FILES = {
  "package.json": JSON.stringify({
    name: "tally",
    version: "1.2.0",
    description: "Counts words.",
    homepage: "https://example.com/tally",
  }),
  "CHANGELOG.md":
    "# Changelog\n\n## 1.2.0 - 2026-03-04\n\n- Takes a `List<T>` or a Set<T>, café.\n\n## 1.1.0\n\n- Old.\n",
};

const compose = (root, version = "1.2.0") =>
  composeAnnouncement(root, { facts: { ...readFacts(root), version }, version });

Deno.test("each format is printed without a build file", async () => {
  await using project = await Project.create(FILES);
  const print = async (format) => (await project.bozo("announce", "--format", format)).stdout;

  assertEquals(
    (await project.bozo("announce")).stdout,
    "tally 1.2.0 released\n\nCounts words.\n\nhomepage: https://example.com/tally\n\n" +
      "Changes:\n\n- Takes a `List<T>` or a Set<T>, café.\n",
  );
  assertStringIncludes(await print("markdown"), "# tally 1.2.0 released\n\nCounts words.\n\n- homepage: <https://");
  assertStringIncludes(await print("html"), "<li>Takes a <code>List&lt;T&gt;</code> or a Set&lt;T&gt;, café.</li>");
  assertStringIncludes(await print("rss"), "<pubDate>Wed, 04 Mar 2026 00:00:00 GMT</pubDate>");
  assertEquals(headersOf(await print("email")).subject, "[ANN] tally 1.2.0 released");
  assertEquals(await project.list(), ["CHANGELOG.md", "package.json"]);

  const wrong = await project.tryBozo("announce", "--format", "htm");
  assertEquals(wrong.code, 2);
  assertStringIncludes(wrong.stderr, 'Did you mean "html"?');
});

Deno.test("the hook's title and recipients are those printed, and the title stays text", async () => {
  const hook = '(a) => a.title("<{name}> & co\\r\\nBcc: all@example.com").to("users@example.com")';
  await using project = await Project.create({ ...FILES, "bozorc.ts": bozorc(`bozo.withHook("announce", ${hook});`) });

  const { subject, to, bcc } = headersOf((await project.bozo("announce", "--format", "email")).stdout);

  assertEquals([subject, to, bcc], ["[ANN] <tally> & co Bcc: all@example.com", "users@example.com", undefined]);
});

Deno.test("the changes are those of this release, however the changelog was saved", async () => {
  await using project = await Project.create(FILES);
  const clean = asText(compose(project.root));
  await project.remove("CHANGELOG.md");
  for (const [encoding, bom] of [["utf-8", true], ["utf-16le", true], ["utf-16be", true], ["windows-1252", false]]) {
    await project.write({
      "changelog.MD": encodeText(`\n\n${FILES["CHANGELOG.md"]}\n`, { encoding, bom, newline: "\r\n" }),
    });
    assertEquals(asText(compose(project.root)), clean);
  }
  assertEquals(compose(project.root, "1.1.0").changes.text, "- Old.");
  assertEquals(compose(project.root, "2.0.0").changes, undefined);
});

Deno.test("a history in RDoc is marked up too, and may be all that has the version", async () => {
  const history = "=== 1.2.0 / 2026-03-04\n\n* 1 major enhancement\n\n  * Added +count+\n";
  await using project = await Project.create({ "History.txt": history });

  const { stdout } = await project.bozo("announce", "--format", "html");

  assertStringIncludes(stdout, "<h1>project 1.2.0 released</h1>");
  assertStringIncludes(stdout, "<ul>\n<li>Added <code>count</code></li>\n</ul>");
});

Deno.test("a feed that someone else began keeps all that it had", async () => {
  await using project = await Project.create(FILES);
  const announcement = compose(project.root);
  const head = "<rss version='2.0'><channel><!-- <item> --><title><![CDATA[<item>]]></title>";
  const tail = "<item><title>Hello</title></item></channel></rss>";

  const feed = addToFeed(head + tail, announcement);

  assert(feed.startsWith(`${head}<item>`) && feed.endsWith(tail));
  assertEquals([feedHolds(head + tail, "feed", announcement), feedHolds(feed, "feed", announcement)], [false, true]);
  assertThrows(() => feedHolds(head, "feed", announcement), Error, "it ends inside <channel>");
});
