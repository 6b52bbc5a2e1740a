import type { Settings } from "../../api/settings.ts";
import { WORK_FOLDERS } from "../../files/work_folders.ts";
import { type DecodedText, readDecoded, readText, writeText } from "../../formats/text.ts";
import { BuildError, ConfigurationError, messageOf } from "../../platform/errors.ts";
import { leavesRoot, relativeTo } from "../../platform/file_system.ts";
import { addressIn, type MailServer, type Message, sendMessage } from "../../platform/mail.ts";
import { type Announcement, composeAnnouncement, htmlBody, identityOf, type Release } from "./announcement.ts";
import { asMessage } from "./email.ts";
import { addToFeed, asFeed, feedHolds } from "./feed.ts";
import { type Progress, readProgress, writeProgress } from "./progress.ts";

/** What the build file says of the announcement. It overrides the settings. */
export interface Choices {
  title?: string;
  from?: string;
  to: string[];
}

export interface Task {
  release: Omit<Release, "title">;
  /** An absolute path. */
  feed: string;
  choices: Choices;
  settings: Settings;
  /** A variable's value, masked from then on. */
  secret(name: string): string;
}

interface Host {
  readonly root: string;
  logInfo(message: string): void;
  logWarn(message: string): void;
}

const PASSWORD_VARIABLE = "BOZO_MAIL_PASSWORD";

/** Who sends the announcement to whom. */
export function peopleOf(choices: Choices | undefined, { mail, author }: Settings): Pick<Message, "from" | "to"> {
  const from = choices?.from ?? mail?.from ?? (author?.includes("@") ? author : undefined);
  return { from, to: choices?.to.length ? choices.to : mail?.to ?? [] };
}

/** Announces one release at most once. Make it before publishing: construction checks all that can be checked. */
export class Announcer {
  readonly #host: Host;
  readonly #announcement: Announcement;
  readonly #feed: string;
  readonly #mail?: { server: MailServer; from: string; to: readonly string[] };
  /** As an earlier run in this checkout left it. */
  readonly #earlier?: Progress;

  constructor(host: Host, { release, feed, choices, settings, secret }: Task) {
    this.#host = host;
    this.#feed = feed;
    this.#announcement = composeAnnouncement(host.root, { ...release, title: choices.title });
    // Changes that cannot be marked up are refused now, and not once the release is out.
    htmlBody(this.#announcement);
    if (WORK_FOLDERS.some((folder) => relativeTo(host.root, feed).startsWith(`${folder}/`))) {
      throw new ConfigurationError(`The feed "${this.#feedName}" lies in a folder that clean empties`, {
        remedy: "It tells what has been announced, so give feed() a place that lasts.",
      });
    }
    this.#readFeed();
    const { from, to } = peopleOf(choices, settings);
    if (to.length > 0) {
      this.#mail = { server: serverOf(settings, secret), from: from ?? refuseMissing("from"), to };
      for (const mailbox of [this.#mail.from, ...to]) addressIn(mailbox);
    }
    this.#earlier = readProgress(host.root, identityOf(this.#announcement));
    if (!this.#earlier) this.#record({ state: "begun", mailed: [] });
  }

  /** The feed comes last, so that an item in it means that the mail has gone too. */
  async announce({ wasPublishedBefore, insists }: { wasPublishedBefore: boolean; insists: boolean }): Promise<void> {
    const { title } = this.#announcement;
    const mailed = [...this.#earlier?.mailed ?? []];
    const isDone = this.#readFeed().holds || this.#earlier?.state === "announced";
    // A feed inside the project is only as new as the checkout, so its silence proves nothing.
    const isUnknown = wasPublishedBefore && !this.#earlier && !leavesRoot(this.#feedName);
    if (insists || !(isDone || isUnknown)) await this.#send(mailed);
    else if (isDone) this.#host.logInfo(`"${title}" has been announced already`);
    else if (this.#mail) {
      this.#host.logWarn(
        `No mail was sent: this release was published from another checkout, which may have announced it. ` +
          `If it did not, run: bozo publish --param announce=now`,
      );
    }
    this.#record({ state: "announced", mailed });
    const { feed, holds } = this.#readFeed();
    if (holds) return;
    try {
      writeText(this.#feed, feed ? addToFeed(feed.text, this.#announcement) : asFeed(this.#announcement), feed?.form);
    } catch (cause) {
      throw unfinished(`Cannot write "${this.#feedName}": ${messageOf(cause)}`, "Make the feed writable.", cause);
    }
    this.#host.logInfo(`Added "${title}" to ${this.#feedName}`);
  }

  /** For a publish that failed with nothing sent, which therefore owes no announcement. */
  withdraw(): void {
    if (!this.#earlier) this.#record(undefined);
  }

  /** Sends to those who are not in `mailed`, and adds to it. */
  async #send(mailed: string[]): Promise<void> {
    if (!this.#mail) return;
    const { server, from, to } = this.#mail;
    const owed = [...new Set(to.map((mailbox) => addressIn(mailbox)))].filter((address) => !mailed.includes(address));
    if (owed.length === 0) return;
    const message = { ...await asMessage(this.#announcement, { from, to }), from };
    const accepted = await sendMessage(server, message, owed).catch((cause: BuildError) => {
      throw unfinished(cause.message, cause.remedy, cause);
    });
    mailed.push(...accepted);
    this.#record({ state: "begun", mailed });
    this.#host.logInfo(`Mailed "${message.subject}" to ${accepted.join(", ")}`);
    const refused = owed.filter((address) => !accepted.includes(address));
    if (refused.length > 0) {
      throw unfinished(`The mail server refused ${refused.join(", ")}`, "Correct the recipients.");
    }
  }

  get #feedName(): string {
    const name = relativeTo(this.#host.root, this.#feed);
    return leavesRoot(name) ? this.#feed : name;
  }

  #readFeed(): { feed?: DecodedText; holds: boolean } {
    const feed = readDecoded(this.#feed);
    if (!feed?.text.trim()) return { holds: false };
    return { feed, holds: feedHolds(feed.text, this.#feedName, this.#announcement) };
  }

  #record(progress: Progress | undefined): void {
    writeProgress(this.#host.root, identityOf(this.#announcement), progress);
  }
}

function serverOf({ mail = {} }: Settings, secret: Task["secret"]): MailServer {
  const { host = refuseMissing("host"), port, tls, ca, user, passwordVariable = PASSWORD_VARIABLE } = mail;
  const login = user === undefined ? undefined : { user, password: secret(passwordVariable) };
  if (login?.password === "") {
    throw new ConfigurationError(`The variable ${passwordVariable}, for the mail password of "${user}", is not set`, {
      remedy: 'Set it, or name another with "passwordVariable" in the mail settings.',
    });
  }
  return { host, port, tls, ca: ca && readCertificates(ca), login };
}

function refuseMissing(key: string): never {
  throw new ConfigurationError(`The announcement has recipients, but the mail settings have no "${key}"`, {
    remedy: `Add "${key}:" under "mail:" in ~/.bozo.yml or the project's .bozo.yml.`,
  });
}

function unfinished(problem: string, remedy: string = "", cause?: unknown): BuildError {
  return new BuildError(`The release is published, but its announcement is not finished. ${problem}`, {
    remedy: `${remedy} Then publish again, which sends only what is missing.`.trim(),
    cause,
  });
}

/** The certificates in a file. */
function readCertificates(path: string): string {
  const text = readText(path);
  if (text?.includes("-----BEGIN CERTIFICATE-----")) return text;
  throw new ConfigurationError(text === undefined ? `There is no file "${path}"` : `"${path}" holds no certificate`, {
    remedy: 'Have "ca" in the mail settings name a PEM file.',
  });
}
