import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { headersOf, MailServer } from "../../support/mail_server.ts";
import { testWith } from "../../support/needs.ts";
import { bozorc, Project } from "../../support/project.ts";
import { serve } from "../release/server.ts";

/** Its publisher leaves a mark beside the project, and says whether that was there already. */
function files(hook = "", more = "") {
  return {
    "VERSION": "1.2.0\n",
    "package.json": '{ "name": "tally", "description": "Counts words." }',
    "CHANGELOG.md": "# Changelog\n\n## 1.2.0 - 2026-03-04\n\n- Counts faster.\n\n## 1.1.0\n\n- Older news.\n",
    "bozorc.ts": bozorc(
      `bozo.withHook("announce", (a) => a${hook}); bozo.publishWith(Mark); ${more}`,
      `class Mark extends Runner {
        async execute() {
          if (this.env.FAIL) throw new api.BuildError("The upload failed");
          const mark = this.root + "/../published-" + this.version;
          const state = await Deno.writeTextFile(mark, "", { createNew: true }).then(() => "sent", () => "present");
          this.reportDelivery({ item: "mark", target: "beside", state });
        }
      }`,
    ),
  };
}

async function released(hook?, { server = {}, settings = {}, more = "" } = {}) {
  const project = await Project.create(files(hook, more));
  const mail = await MailServer.start(project, server);
  await project.write({ ".bozo.yml": mail.settings(settings) });
  project.env.BOZO_MAIL_PASSWORD = "correct horse";
  const dispose = () => mail[Symbol.asyncDispose]().then(() => project[Symbol.asyncDispose]());
  return { project, mail, [Symbol.asyncDispose]: dispose };
}

const itemsOf = (feed) => [...feed.matchAll(/<item>\s*<title>(.*?)<\/title>/g)].map(([, title]) => title);

testWith("openssl", "git")("a release is announced once, after a publish that passed", async () => {
  await using release = await released();
  const { project, mail } = release;
  await project.commit();

  await project.bozo("package");
  assertStringIncludes((await project.bozo("publish", "--dry-run")).output, "Would announce");
  assertEquals((await project.tryBozo("publish", { env: { FAIL: "1" } })).code, 1);
  assertEquals([mail.messages, await project.exists("announcements.xml")], [[], false]);

  const first = await project.bozo("publish", "--verbose");
  const [{ text, ...envelope }] = mail.messages;
  assertEquals(envelope, { from: "releases@example.com", to: ["users@example.com"], user: "releases", secure: true });
  assertEquals(headersOf(text).subject, "[ANN] tally 1.2.0 released");
  assertStringIncludes(text, "Counts faster.");
  assert(!text.includes("Older news") && !first.output.includes("correct horse"));
  assertEquals((await project.run("git", "status", "--porcelain")).stdout, "?? announcements.xml\n");

  assertStringIncludes((await project.bozo("publish")).output, "has been announced already");
  await project.remove(".bozo");
  await project.bozo("publish");
  assertEquals(mail.messages.length, 1);

  await project.write({ VERSION: "1.3.0" });
  await project.bozo("publish");
  assertEquals(mail.messages.length, 2);
  assertEquals(itemsOf(await project.read("announcements.xml")), ["tally 1.3.0 released", "tally 1.2.0 released"]);
});

testWith("openssl")("a retry from a fresh checkout sends no second mail, unless told to", async () => {
  await using release = await released();
  const { project, mail } = release;
  await project.bozo("publish");
  await project.remove(".bozo");
  await project.remove("announcements.xml");

  await project.tryBozo("publish", { env: { FAIL: "1" } });
  assertStringIncludes((await project.bozo("publish")).output, "bozo publish --param announce=now");
  assertEquals(mail.messages.length, 1);
  assertEquals(itemsOf(await project.read("announcements.xml")), ["tally 1.2.0 released"]);

  await project.bozo("publish", "--param", "announce=now");
  const [one, other] = mail.messages.map(({ text }) => headersOf(text)["message-id"]);
  assertEquals(one, other);
});

testWith("openssl")("with a feed that lasts, any checkout finishes an announcement that failed", async () => {
  await using release = await released('.feed("../site/feed.xml")', {
    server: { secure: true },
    settings: { tls: "implicit" },
  });
  const { project, mail } = release;

  const failed = await project.tryBozo("publish", { env: { BOZO_MAIL_PASSWORD: "wrong horse" } });
  assertEquals(failed.code, 1);
  assertStringIncludes(failed.output, "The release is published, but its announcement is not finished");
  assert(!await project.exists("../site/feed.xml"));

  for (let checkout = 0; checkout < 2; checkout++) {
    await project.remove(".bozo");
    await project.bozo("publish");
    assertEquals(mail.messages.map(({ secure }) => secure), [true]);
  }
});

testWith("openssl")("only those whom the server refused get the mail from a retry", async () => {
  await using release = await released('.to("A, B <a@Example.com>", "b@example.com")');
  const { project, mail } = release;
  mail.refuses = ["b@example.com"];
  assertStringIncludes((await project.tryBozo("publish")).output, "refused b@example.com");

  mail.refuses = [];
  await project.bozo("publish");

  assertEquals(mail.messages.map(({ to }) => to), [["a@example.com"], ["b@example.com"]]);
});

testWith("openssl")("neither password nor mail goes to a server without trusted TLS", async () => {
  for (
    const [options, remedy] of [[{ settings: { ca: undefined } }, '"ca"'], [{
      server: { disabledCommands: ["STARTTLS"], allowInsecureAuth: true },
    }, "over TLS only"]]
  ) {
    await using release = await released("", options);
    const run = await release.project.tryBozo("publish");
    assertEquals([run.code, release.mail.logins, release.mail.messages], [1, 0, []]);
    assertStringIncludes(run.output, remedy);
  }
});

Deno.test("what would keep the announcement from going stops the release before it is published", async () => {
  await using server = serve(() => new Response());
  const host = `host: 127.0.0.1, port: ${new URL(server.url).port}`;
  const mail = (text) => ({ ".bozo.yml": `mail: { to: [a@example.com], ${text} }` });
  for (
    const [hook, extra, message] of [
      ["", mail("from: b@example.com"), 'the mail settings have no "host"'],
      ["", mail(`from: b@example.com, ${host}, user: b`), "BOZO_MAIL_PASSWORD"],
      ['.from("b@example.com\\nBcc: c@example.com")', mail(host), "is not a mail address"],
      ["", { "announcements.xml": "<html></html>" }, "is not an RSS feed"],
      ["", { ".bozo/announcements.json": '{ "schema": 2 }' }, "written by a newer bozo"],
      ['.feed("dist/feed.xml")', {}, "a folder that clean empties"],
    ]
  ) {
    await using project = await Project.create({ ...files(hook), ...extra });
    const run = await project.tryBozo("publish");
    assertEquals([run.code, await project.exists("../published-1.2.0")], [2, false], run.output);
    assertStringIncludes(run.output, message);
  }
});

Deno.test("a pre-release, a part of a release, and one that a later hook fails are not announced", async () => {
  await using project = await Project.create(files(
    "",
    `bozo.publishWith(Mark, (mark) => mark.label("mirror"));
    bozo.withHook(class Tag extends Runner { postPublish() { if (this.params.tag) throw new Error("No tag"); } });`,
  ));

  await project.bozo("publish", "--pre-release");
  await project.bozo("publish", "--only", "mark");
  assertEquals((await project.tryBozo("publish", "-p", "tag=fails")).code, 1);
  assert(!await project.exists("announcements.xml"));

  await project.bozo("publish");
  assertEquals(itemsOf(await project.read("announcements.xml")), ["tally 1.2.0 released"]);
});
